/* Files that are written whole or not at all. */
#ifndef BASE_SAFE_FILE_H
#define BASE_SAFE_FILE_H

#include <graze/error.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>

/* What is written to `stream` goes to a temporary file beside the target, and replaces the target
 * only on commit. A device or a pipe is written directly. */
typedef struct safe_file {
  FILE *stream;
  char path[PATH_MAX];
  char temporary[PATH_MAX + 32];
} safe_file;

bool safe_file_open(safe_file *file, const char *path, graze_error *error);

/* Both close the file. Discarding a closed file does nothing. */
bool safe_file_commit(safe_file *file, graze_error *error);
void safe_file_discard(safe_file *file);

#endif
