#include "base/safe_file.h"

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static FILE *open_temporary(safe_file *file, const struct stat *existing) {
  for (int attempt = 0; attempt < 100; attempt++) {
    snprintf(file->temporary, sizeof file->temporary, "%s.%d-%d.part", file->path, (int)getpid(),
             attempt);
    int descriptor = open(file->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno == EEXIST) continue;
    if (descriptor < 0) return NULL;
    if (existing) fchmod(descriptor, existing->st_mode & 0777);
    FILE *stream = fdopen(descriptor, "w");
    if (stream) return stream;
    close(descriptor);
    unlink(file->temporary);
    break;
  }
  return NULL;
}

bool safe_file_open(safe_file *file, const char *path, graze_error *error) {
  file->stream = NULL;
  file->temporary[0] = '\0';
  if (!*path) return BAD_INPUT(error, "cannot write a file with an empty name");
  if (strlen(path) >= sizeof file->path)
    return BAD_INPUT(error, "cannot write %.60s...: the name is too long", path);
  struct stat existing;
  bool exists = stat(path, &existing) == 0;
  /* Through a symbolic link, replace the file and keep the link. */
  if (!exists || !realpath(path, file->path)) snprintf(file->path, sizeof file->path, "%s", path);
  if (exists && !S_ISREG(existing.st_mode))
    file->stream = fopen(path, "w");
  else if (!exists || access(path, W_OK) == 0)
    file->stream = open_temporary(file, exists ? &existing : NULL);
  return file->stream || BAD_INPUT(error, "cannot write %s: %s", path, strerror(errno));
}

bool safe_file_commit(safe_file *file, graze_error *error) {
  bool direct = !file->temporary[0];
  bool written = fflush(file->stream) == 0 && !ferror(file->stream) &&
                 (direct || fsync(fileno(file->stream)) == 0);
  int cause = errno;
  bool closed = fclose(file->stream) == 0;
  file->stream = NULL;
  if (written && closed && (direct || rename(file->temporary, file->path) == 0)) return true;
  if (written) cause = errno;
  if (!direct) unlink(file->temporary);
  return FAILED(error, "cannot write %s: %s", file->path, strerror(cause));
}

void safe_file_discard(safe_file *file) {
  if (!file->stream) return;
  fclose(file->stream);
  file->stream = NULL;
  if (file->temporary[0]) unlink(file->temporary);
}
