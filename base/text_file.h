/* Text files as people save them. */
#ifndef BASE_TEXT_FILE_H
#define BASE_TEXT_FILE_H

#include <graze/error.h>
#include <stddef.h>

/* Reads UTF-8, UTF-16, UTF-32 or Windows-1252 (which covers Latin-1), with any line ending, and
 * returns malloc'd UTF-8 with \n endings and no byte-order mark. Files over `limit` bytes and
 * binary files are refused. */
char *text_file_read(const char *path, size_t limit, graze_error *error);

#endif
