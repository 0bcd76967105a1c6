/* CSV with one row of headings, and time in the first column. */
#include "base/number.h"
#include "base/text_file.h"
#include "experiments/formats/format.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct text_reader {
  double *values;
  size_t count, capacity, columns;
} text_reader;

static bool recognises(const unsigned char *head, size_t size) {
  return !memchr(head, 0, size);
}

static bool add_channels(recording *recording, char *headings, graze_error *error) {
  const text_reader *reader = recording->reader;
  long rows = (long)(reader->count / reader->columns);
  if (rows < 2) return BAD_INPUT(error, "%s: it has too few rows", recording->path);
  double start = reader->values[0], end = reader->values[(rows - 1) * reader->columns];
  char *rest = NULL;
  strtok_r(headings, ",", &rest);
  for (char *name; (name = strtok_r(NULL, ",", &rest));) {
    channel added = {name, "", .length = rows, .start = start, .has_abscissae = true};
    added.step = (end - start) / (double)(rows - 1);
    char *unit = strstr(name, " (");
    if (unit) *unit = unit[strcspn(unit + 1, ")") + 1] = '\0', added.unit = unit + 2;
    if (!recording_add_channel(recording, added, error)) return false;
  }
  return true;
}

static bool parse(recording *recording, char *text, graze_error *error) {
  text_reader *reader = recording->reader;
  char *at = text;
  for (reader->columns = 1; *at && *at != '\n'; at++) reader->columns += *at == ',';
  if (*at) *at++ = '\0';
  for (; *at; at += strspn(at, ",\n")) {
    if (!array_reserve(&reader->values, &reader->capacity, reader->count + 1, sizeof(double)))
      return out_of_memory(error);
    int length = number_parse(at, &reader->values[reader->count++]);
    if (!length) return BAD_INPUT(error, "%s: '%.20s' is not a number", recording->path, at);
    at += length;
  }
  return add_channels(recording, text, error);
}

static bool open_text(recording *recording, const char *file, graze_error *error) {
  recording->reader = calloc(1, sizeof(text_reader));
  if (!recording->reader) return out_of_memory(error);
  char *text = text_file_read(file, (size_t)1 << 28, error);
  bool parsed = text && parse(recording, text, error);
  free(text);
  return parsed;
}

static bool read_text(recording *recording, int channel, channel_part part, long first, long count,
                      double *values, graze_error *error) {
  (void)error;
  const text_reader *reader = recording->reader;
  int column = part == PART_ABSCISSA ? 0 : channel + 1;
  for (long i = 0; i < count; i++)
    values[i] = reader->values[(first + i) * reader->columns + column];
  return true;
}

static void close_text(recording *recording) {
  text_reader *reader = recording->reader;
  if (reader) free(reader->values);
  free(reader);
}

const format text_format = {"text", recognises, open_text, read_text, close_text};
