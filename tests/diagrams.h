/* Short forms for the tests of diagrams. */
#ifndef TESTS_DIAGRAMS_H
#define TESTS_DIAGRAMS_H

#include "tests/support.h"

#define DIAGRAM(model, ...)                                                                        \
  diagram_of(model, (graze_diagram_options){.size = sizeof(graze_diagram_options), __VA_ARGS__})

static inline graze_table *diagram_of(const graze_model *model, graze_diagram_options options) {
  graze_error error;
  return kept(graze_diagram_compute(model, &options, &error), &error);
}

static inline const char *csv_of(const graze_table *table) {
  assert_true(graze_table_save(table, scratch("table.csv"), NULL));
  return read_file(scratch("table.csv"));
}

#endif
