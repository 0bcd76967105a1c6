#include "base/text_file.h"

#include "base/error.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The encoding that a byte-order mark, or the zero bytes of ASCII text, show. */
static const char *wide_encoding(const char *bytes, size_t size) {
  if (size >= 4 && memcmp(bytes, "\xFF\xFE\0\0", 4) == 0) return "UTF-32LE";
  if (size >= 4 && memcmp(bytes, "\0\0\xFE\xFF", 4) == 0) return "UTF-32BE";
  if (size < 2) return NULL;
  if (memcmp(bytes, "\xFF\xFE", 2) == 0 || (bytes[0] && !bytes[1])) return "UTF-16LE";
  if (memcmp(bytes, "\xFE\xFF", 2) == 0 || (!bytes[0] && bytes[1])) return "UTF-16BE";
  return NULL;
}

/* Converts to UTF-8. False if the bytes are not text in that encoding. */
static bool convert(const char *encoding, char *bytes, size_t size, char *text, size_t room) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter == -1) return false;
  char *out = text;
  bool whole = iconv(converter, &bytes, &size, &out, &room) != (size_t)-1;
  iconv_close(converter);
  *out = '\0';
  if (out > text && out[-1] == '\x1A') *--out = '\0'; /* the end-of-file mark of DOS */
  return whole && strlen(text) == (size_t)(out - text);
}

static void tidy(char *text) {
  const char *in = strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? text + 3 : text;
  for (; *in; in++)
    if (*in != '\r')
      *text++ = *in;
    else if (in[1] != '\n')
      *text++ = '\n';
  *text = '\0';
}

static char *decode(const char *path, char *bytes, size_t size, graze_error *error) {
  size_t room = 3 * size + 4;
  char *text = malloc(room + 1);
  if (!text) return out_of_memory(error), NULL;
  const char *wide = wide_encoding(bytes, size);
  bool decoded = wide ? convert(wide, bytes, size, text, room)
                      : convert("UTF-8", bytes, size, text, room) ||
                            convert("WINDOWS-1252", bytes, size, text, room) ||
                            convert("ISO-8859-1", bytes, size, text, room);
  if (!decoded) {
    free(text);
    error_set(error, GRAZE_BAD_INPUT, "%s: this is not a text file; save it as plain text (UTF-8)",
              path);
    return NULL;
  }
  tidy(text);
  return text;
}

char *text_file_read(const char *path, size_t limit, graze_error *error) {
  FILE *file = fopen(path, "rb");
  if (!file) {
    error_set(error, GRAZE_BAD_INPUT, "%s: cannot open it: %s", path, strerror(errno));
    return NULL;
  }
  char *bytes = malloc(limit + 1), *text = NULL;
  size_t size = bytes ? fread(bytes, 1, limit + 1, file) : 0;
  if (!bytes)
    out_of_memory(error);
  else if (ferror(file))
    error_set(error, GRAZE_BAD_INPUT, "%s: cannot read it: %s", path, strerror(errno));
  else if (size > limit)
    error_set(error, GRAZE_BAD_INPUT, "%s: the file is larger than the limit of %zu KiB", path,
              limit / 1024);
  else
    text = decode(path, bytes, size, error);
  free(bytes);
  fclose(file);
  return text;
}
