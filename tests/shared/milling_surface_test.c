/* Surface location errors and zero-order limits against the reference table. */
#include "tests/milling_reference.h"

static double error_of(const reference_row *row) {
  graze_sle_options options = graze_sle_defaults();
  graze_error error;
  const graze_table *table = kept(graze_mill_sle(row->file, &options, &error), &error);
  bool chatters = row->speed == 14853 &&
                  (strcmp(row->name, "kurdi2") == 0 || strstr(row->options, "mill=down"));
  assert_close(cell(table, 0, "stable"), !chatters, 0);
  double found = cell(table, 0, text_of("%s_um", row->quantity));
  assert_close(found, row->value, 1e-3 * larger(fabs(row->value), 1));
  return found;
}

static double zero_order_of(const reference_row *row) {
  graze_lobes_options options = graze_lobes_defaults();
  options.sweep = (graze_sweep){"speed", row->speed, row->speed, 1};
  options.method = GRAZE_METHOD_ZERO_ORDER;
  graze_error error;
  double found = cell(kept(graze_mill_lobes(row->file, &options, &error), &error), 0,
                      strcmp(row->quantity, "b_zoa") == 0 ? "depth_mm" : "chatter_hz");
  assert_close(found / row->value, 1, 2e-5);
  return found;
}

static void errors_match(void **state) {
  (void)state;
  assert_true(check_reference("sle sle_top", error_of) >= 26);
}

static void zero_order_limits_match(void **state) {
  (void)state;
  assert_true(check_reference("b_zoa zoa_chatter", zero_order_of) >= 10);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(errors_match),
      cmocka_unit_test(zero_order_limits_match),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
