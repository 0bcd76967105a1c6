/* Temporary files, in $TMPDIR or /tmp. */
#ifndef BASE_SCRATCH_FILE_H
#define BASE_SCRATCH_FILE_H

#include <graze/error.h>
#include <stdio.h>

/* Open for writing and reading. The caller unlinks `path`. */
FILE *scratch_file_create(char *path, size_t size, graze_error *error);

#endif
