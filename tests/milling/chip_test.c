#include "tests/shell.h"

static const double RADIUS = 9.53; /* in mm, as are the feeds */

static graze_table *chip_of(const char *direction, double feed, int teeth) {
  graze_error error;
  graze_cut *cut = graze_cut_parse(text_of("[tool]\ndiameter = 19.06 mm\nteeth = %d\n[cut]\n"
                                           "direction = %s\nimmersion = 1\nfeed = %g mm",
                                           teeth, direction, feed),
                                   "slot", &error);
  graze_chip_options options = graze_chip_defaults();
  options.points = 1001;
  graze_table *table = kept(graze_chip_compute(cut, &options, &error), &error);
  graze_cut_free(cut);
  return table;
}

/* Long (2006) has 0.0123 mm and 0.014 mm. */
static void feed_marks_are_the_cusps_of_the_trochoid(void **state) {
  (void)state;
  assert_close(cell(chip_of("up", 1, 2), 0, "feed_mark_um"), 12.3, 0.05);
  assert_close(cell(chip_of("down", 1, 2), 0, "feed_mark_um"), 14, 0.5);
  for (int sign = -1; sign <= 1; sign += 2) {
    double height = cell(chip_of(sign > 0 ? "up" : "down", 4, 3), 0, "feed_mark_um") / 1e3;
    double angle = acos(1 - height / RADIUS);
    assert_close(RADIUS * sin(angle) + sign * 4 * 3 * angle / (2 * PI), 2, 1e-9);
  }
  assert_true(isnan(cell(chip_of("down", 9, 3), 0, "feed_mark_um")));
}

static void the_delay_and_the_arc_follow_the_feed(void **state) {
  (void)state;
  graze_table *table = chip_of("down", 2, 2);
  assert_close(greatest_of(table, "delay_variable"), 1.072, 5e-4);
  assert_close(greatest_of(chip_of("down", 0.2, 2), "delay_variable"), 1.0067, 5e-5);
  assert_close(cell(table, 0, "delay_two"), 1 / (1 + 1 / (PI * RADIUS)), 1e-12);
  assert_close(cell(table, 0, "delay_constant"), 1, 0);
  assert_close(cell(table, 0, "angle_deg"), -asin(1 / RADIUS) * 180 / PI, 1e-9);
  assert_close(last_cell(table, "shifted_exit_deg"), 180 + asin(1 / RADIUS) * 180 / PI, 1e-9);
  assert_close(cell(table, 500, "chip_mm"), 2, 1e-12);
}

/* The earlier tooth crossed this one's radius where its centre was `behind`. */
static void the_chip_is_near_that_between_two_trochoids(void **state) {
  (void)state;
  graze_table *table = chip_of("up", 0.5, 2);
  for (size_t row = 50; row < 1000; row += 100) {
    double angle = cell(table, row, "angle_deg") * PI / 180, behind = 0.5, turn = 0;
    for (int i = 0; i < 30; i++)
      turn = asin(behind * cos(angle) / RADIUS), behind = 0.5 * (1 - turn / PI);
    assert_close(cell(table, row, "chip_variable_mm"),
                 RADIUS * (1 - cos(turn)) + behind * sin(angle), 2e-5);
  }
}

static void the_command_draws_it(void **state) {
  (void)state;
  assert_contains(shell("graze mill chip long4 --plot chip.svg").err, "leaves at 36.8699 degrees");
  assert_contains(read_file(scratch("chip.svg")), "two delays");
  assert_int_equal(shell("graze mill chip long4 --points 1").status, 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(feed_marks_are_the_cusps_of_the_trochoid),
                                     cmocka_unit_test(the_delay_and_the_arc_follow_the_feed),
                                     cmocka_unit_test(the_chip_is_near_that_between_two_trochoids),
                                     cmocka_unit_test(the_command_draws_it)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
