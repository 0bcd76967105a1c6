#include "base/csv.h"

#include "base/number.h"
#include "base/safe_file.h"
#include "base/table.h"

#include <math.h>
#include <string.h>

static void write_text(FILE *stream, const char *text) {
  bool quoted = strpbrk(text, ",\"\n\r;") != NULL;
  if (quoted) fputc('"', stream);
  /* A spreadsheet would run text that starts like a formula. */
  if (text[0] && text[1] && strchr("=+-@\t\r", text[0])) fputc('\'', stream);
  for (; *text; text++) {
    if (*text == '"') fputc('"', stream);
    fputc(*text, stream);
  }
  if (quoted) fputc('"', stream);
}

void csv_write_header(FILE *stream, const graze_table *table) {
  for (int c = 0; c < table->column_count; c++) {
    const table_column *column = &table->columns[c];
    char heading[1400];
    bool with_unit = table->units_in_headings && *column->unit;
    if (with_unit)
      snprintf(heading, sizeof heading, "%.1200s (%.160s)", column->name, column->unit);
    write_text(stream, with_unit ? heading : column->name);
    fputc(c + 1 < table->column_count ? ',' : '\n', stream);
  }
}

void csv_write_rows(FILE *stream, const graze_table *table) {
  const double *cell = table->cells;
  for (size_t r = 0; r < table->row_count; r++)
    for (int c = 0; c < table->column_count; c++, cell++) {
      char text[NUMBER_TEXT_SIZE];
      int length = 0;
      if (table->columns[c].role == COLUMN_TEXT)
        write_text(stream, graze_table_text(table, r, c));
      else if (!isnan(*cell))
        length = number_format(*cell, text);
      text[length++] = c + 1 < table->column_count ? ',' : '\n';
      fwrite(text, 1, length, stream);
    }
}

bool graze_table_save(const graze_table *table, const char *path, graze_error *error) {
  error_clear(error);
  safe_file file;
  if (!safe_file_open(&file, path, error)) return false;
  csv_write_header(file.stream, table);
  csv_write_rows(file.stream, table);
  return safe_file_commit(&file, error);
}
