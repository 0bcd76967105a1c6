/* Limits, multipliers and chatter frequencies against the reference table. */
#include "tests/milling_reference.h"

#include "milling/stability/floquet.h"

static bool asks_for(const reference_row *row, const char *quantity) {
  return strcmp(row->quantity, quantity) == 0;
}

static double limit_with_the_slip(const reference_row *row) {
  cut slipped = reference_cut(row);
  floquet *solver = floquet_create(collocation_create(), NULL);
  depth_crossings found;
  assert_true(floquet_limits(solver, &slipped, 0.05, false, &found, NULL));
  floquet_free(solver);
  return asks_for(row, "type") ? strcmp(instability_name(found.items[0].kind), row->text) == 0
                               : 1e3 * found.items[0].depth;
}

static double limit_of(const reference_row *row) {
  if (row->rake != 0) return limit_with_the_slip(row);
  size_t crossing = asks_for(row, "b_restable") ? 1 : asks_for(row, "b_crit2") ? 2 : 0;
  graze_lobes_options options = graze_lobes_defaults();
  options.sweep = (graze_sweep){"speed", row->speed, row->speed, 1};
  options.all = crossing > 0;
  graze_error error;
  const graze_table *chart = kept(graze_mill_lobes(row->file, &options, &error), &error);
  double depth = cell(chart, crossing, "depth_mm");
  if (asks_for(row, "type")) return strcmp(word(chart, 0, "kind"), row->text) == 0;
  if (asks_for(row, "stable_to")) return isnan(depth) ? 50 : depth;
  assert_close(depth / row->value, 1, 1e-3);
  return depth;
}

static double multiplier_of(const reference_row *row) {
  graze_stability_options options = graze_stability_defaults();
  graze_error error;
  return cell(kept(graze_mill_stability(row->file, &options, &error), &error), 0,
              asks_for(row, "mu_abs")   ? "multiplier_abs"
              : asks_for(row, "mu_arg") ? "multiplier_arg_deg"
                                        : "chatter_hz");
}

static void limits_match(void **state) {
  (void)state;
  assert_true(check_reference("b_crit b_restable b_crit2 type stable_to", limit_of) > 190);
}

static void multipliers_match(void **state) {
  (void)state;
  assert_true(check_reference("mu_abs mu_arg chatter", multiplier_of) > 35);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(limits_match),
      cmocka_unit_test(multipliers_match),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
