/* What the tests of the Pareto front and of the super diagram share. */
#ifndef TESTS_MILLING_TRADEOFF_CUTS_H
#define TESTS_MILLING_TRADEOFF_CUTS_H

#include "tests/shell.h"

/* `settings` has keys and values by turns, and ends with NULL. */
static inline graze_cut *cut_with(const char *name, const char *const *settings) {
  graze_error error;
  graze_cut *cut = graze_cut_load(name, &error);
  for (; cut && *settings; settings += 2)
    if (!graze_cut_set(cut, settings[0], settings[1], &error)) fail_msg("%s", error.message);
  if (!cut) fail_msg("%s", error.message);
  return cut;
}

#define CUT_WITH(name, ...) cut_with(name, (const char *const[]){__VA_ARGS__, NULL})

/* It judges each cell by its own multiplier, and knows nothing of limits. The speed runs fastest.
 */
static inline graze_table *plain_grid(const graze_cut *cut, graze_sweep speeds,
                                      graze_sweep depths) {
  graze_error error;
  graze_sle_options options = graze_sle_defaults();
  options.across = speeds, options.up = depths;
  return kept(graze_mill_sle(cut, &options, &error), &error);
}

static inline double size_of_error(const graze_table *grid, size_t row, bool whole_wall) {
  return whole_wall ? larger(-cell(grid, row, "sle_least_um"), cell(grid, row, "sle_greatest_um"))
                    : fabs(cell(grid, row, "sle_um"));
}

static inline void check_refused(const char *line, const char *part) {
  outcome result = shell(line);
  assert_int_equal(result.status, 2);
  assert_string_equal(result.out, "");
  assert_contains(result.err, part);
}

#endif
