/* Short forms for the tests of the analyses. */
#ifndef TESTS_DIAGRAMS_H
#define TESTS_DIAGRAMS_H

#include "tests/support.h"

#define CALL(function, type, model, ...)                                                           \
  kept(function(model, &(type){.size = sizeof(type), __VA_ARGS__}, &last_error), &last_error)
#define DIAGRAM(...) CALL(graze_diagram_compute, graze_diagram_options, __VA_ARGS__)
#define ORBITS(...) CALL(graze_orbit_find, graze_orbit_options, __VA_ARGS__)
#define CONTINUE(...) CALL(graze_continue, graze_continue_options, __VA_ARGS__)
#define CONTROL(...) CALL(graze_control_design, graze_control_options, __VA_ARGS__)
#define LYAPUNOV(...) CALL(graze_lyapunov, graze_lyapunov_options, __VA_ARGS__)
#define MAP(...) CALL(graze_map_compute, graze_map_options, __VA_ARGS__)
#define BASINS(...) CALL(graze_basins_compute, graze_map_options, __VA_ARGS__)

static graze_error last_error;

static inline const char *csv_of(const graze_table *table) {
  assert_true(graze_table_save(table, scratch("table.csv"), NULL));
  return read_file(scratch("table.csv"));
}

#endif
