#include "base/scratch_file.h"

#include "base/error.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

FILE *scratch_file_create(char *path, size_t size, graze_error *error) {
  const char *folder = getenv("TMPDIR");
  if (!folder || !*folder) folder = "/tmp";
  snprintf(path, size, "%s/graze-XXXXXX", folder);
  int descriptor = mkstemp(path);
  FILE *stream = descriptor < 0 ? NULL : fdopen(descriptor, "w+b");
  if (stream) return stream;
  error_set(error, GRAZE_FAILED, "cannot make a temporary file in %s: %s", folder, strerror(errno));
  if (descriptor >= 0) {
    close(descriptor);
    unlink(path);
  }
  return NULL;
}
