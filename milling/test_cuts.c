#include "milling/test_cuts.h"

#include "milling/cut.h"
#include "milling/cut_keys.h"
#include "milling/user_table.h"

#include <stdlib.h>

enum { SPEED, DEPTH, RESULT, COLUMNS };

static const wanted_column columns[COLUMNS] = {
    {"speed|spindle speed|spindle|rpm|n|drehzahl", "rpm", "speed (rpm)", false},
    {"depth|axial depth|depth of cut|axial depth of cut|doc|adoc|axial doc|ap|a p|b|schnitttiefe",
     "mm", "depth (mm)", false},
    {"result|verdict|outcome|stable|is stable|chatter|unstable|stability|observed|status|state|"
     "ergebnis",
     NULL, "result", false}};

static bool read_result(span heading, span cell, test_result *result, graze_error *error) {
  bool asks_stable = span_is_among(heading, "stable|is stable"),
       asks_chatter = span_is_among(heading, "chatter|unstable");
  bool yes = span_is_among(cell, "yes|y|true|1|ja|wahr"),
       no = span_is_among(cell, "no|n|false|0|none|nein|falsch");
  if (span_is_among(cell, "stable|s|ok|good|quiet|no chatter|stabil"))
    *result = TEST_STABLE;
  else if (span_is_among(cell, "chatter|c|unstable|u|not stable|bad|flip|hopf|instabil|rattern"))
    *result = TEST_CHATTER;
  else if (span_is_among(cell, "marginal|m|marginally stable|borderline|limit|unclear|unsure|?"))
    *result = TEST_MARGINAL;
  else if ((yes || no) && (asks_stable || asks_chatter))
    *result = yes == asks_stable ? TEST_STABLE : TEST_CHATTER;
  else if (yes || no)
    return BAD_INPUT(error, "the result '%s' is ambiguous; head its column 'stable' or 'chatter'",
                     excerpt_of(cell).text);
  else
    return BAD_INPUT(error, "the result must be stable, chatter or marginal, not '%s'",
                     excerpt_of(cell).text);
  return true;
}

static bool read_row(const user_table *table, size_t row, test_cut *test, graze_error *error) {
  double rpm, millimetres;
  if (!user_table_number(table, row, SPEED, &rpm, error) ||
      !user_table_number(table, row, DEPTH, &millimetres, error))
    return false;
  *test = (test_cut){rpm * RPM, millimetres / 1e3, .line = user_table_line(table, row)};
  return (key_check_range(KEY_SPEED, rpm, error) &&
          key_check_range(KEY_DEPTH, millimetres, error) &&
          read_result(table->found[RESULT].name, user_table_text(table, row, RESULT), &test->result,
                      error)) ||
         user_table_locate(table, row, error);
}

bool test_cuts_read(const char *path, test_cuts *tests, graze_error *error) {
  *tests = (test_cuts){0};
  user_table table;
  bool read = user_table_read(&table, path, columns, COLUMNS, error);
  if (user_table_is_bare(&table)) error_clear(error), read = true;
  test_cut *items = read ? calloc(table.row_count + 1, sizeof *items) : NULL;
  if (read && !items) read = out_of_memory(error);
  for (size_t row = 0; read && row < table.row_count; row++)
    read = read_row(&table, row, &items[row], error);
  if (read)
    *tests = (test_cuts){items, table.row_count};
  else
    free(items);
  user_table_free(&table);
  return read;
}
