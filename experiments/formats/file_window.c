#include "experiments/formats/file_window.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

bool file_window_open(file_window *window, const char *path, graze_error *error) {
  *window = (file_window){.bytes = malloc(WINDOW_SIZE)};
  if (!window->bytes) return out_of_memory(error);
  window->descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (window->descriptor < 0) return BAD_INPUT(error, "cannot read %s: %s", path, strerror(errno));
  window->file_size = lseek(window->descriptor, 0, SEEK_END);
  return true;
}

void file_window_close(file_window *window) {
  if (window->bytes && window->descriptor >= 0) close(window->descriptor);
  free(window->bytes);
  window->bytes = NULL;
}

const unsigned char *file_window_at(file_window *window, int64_t place, int64_t size,
                                    int64_t ahead) {
  if (place < 0 || size > WINDOW_SIZE || place > window->file_size - size) return NULL;
  if (place < window->start || place + size > window->start + window->size) {
    int64_t wanted = ahead < size ? size : ahead < WINDOW_SIZE ? ahead : WINDOW_SIZE;
    window->start = place;
    window->size = pread(window->descriptor, window->bytes, wanted, place);
    if (window->size < size) return NULL;
  }
  return window->bytes + (place - window->start);
}
