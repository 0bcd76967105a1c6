#include "tests/milling/tradeoff_cuts.h"

static graze_table *front_of(const graze_cut *cut, graze_pareto_options options) {
  graze_error error;
  options.size = sizeof options;
  return kept(graze_mill_pareto(cut, &options, &error), &error);
}

/* The mean over three cells that lie `apart`, or infinity if one of them chatters. */
static double mean_error(const graze_table *grid, size_t row, size_t apart, bool whole_wall) {
  double mean = 0;
  for (size_t side = 0; side < 3; side++) {
    size_t at = row + side * apart - apart;
    mean += cell(grid, at, "stable") == 1 ? size_of_error(grid, at, whole_wall) / 3 : INFINITY;
  }
  return mean;
}

static void check_claims(const graze_cut *cut, const graze_table *front,
                         graze_pareto_options options) {
  double knees = 0;
  for (size_t row = 0; row < graze_table_rows(front); row++) {
    double speed = cell(front, row, "speed_rpm"), depth = cell(front, row, "depth_mm");
    size_t apart = options.spread > 0;
    graze_table *around = plain_grid(
        cut, (graze_sweep){"speed", speed - options.spread, speed + options.spread, apart ? 3 : 1},
        (graze_sweep){"depth", depth, depth, 1});
    assert_close(cell(front, row, "abs_sle_um"),
                 mean_error(around, apart, apart, options.whole_wall), 1e-6);
    assert_true(speed >= options.speed.from && speed <= options.speed.to);
    assert_true(depth <= options.max_depth);
    knees += cell(front, row, "knee");
    if (!row) continue;
    assert_true(cell(front, row, "removal_mm3_s") > cell(front, row - 1, "removal_mm3_s"));
    assert_true(cell(front, row, "abs_sle_um") > cell(front, row - 1, "abs_sle_um"));
  }
  assert_close(knees, 1, 0);
}

/* Each stable cell has a point of the front that is at most 1.5 % of the top rate slower, and at
 * most 1 % of the top error worse. The cells are `step` rpm apart, which divides the spread. */
static void check_against_grid(graze_cut *cut, graze_pareto_options options, double step) {
  graze_table *front = front_of(cut, options);
  check_claims(cut, front, options);
  graze_sweep speeds = {"speed", options.speed.from - options.spread,
                        options.speed.to + options.spread, 0};
  speeds.points = (int)lround((speeds.to - speeds.from) / step) + 1;
  graze_table *grid = plain_grid(
      cut, speeds, (graze_sweep){"depth", options.max_depth / 29, options.max_depth, 29});
  double top = last_cell(front, "speed_rpm") * last_cell(front, "depth_mm"),
         slack = 0.01 * last_cell(front, "abs_sle_um") + 0.01;
  int compared = 0;
  for (size_t row = 0; row < graze_table_rows(grid); row++) {
    double speed = cell(grid, row, "speed_rpm"), depth = cell(grid, row, "depth_mm");
    if (speed < options.speed.from || speed > options.speed.to) continue;
    double size = mean_error(grid, row, lround(options.spread / step), options.whole_wall);
    bool matched = isinf(size) || speed * depth <= 0.015 * top;
    compared += !matched;
    for (size_t i = 0; !matched && i < graze_table_rows(front); i++)
      matched =
          cell(front, i, "speed_rpm") * cell(front, i, "depth_mm") >= speed * depth - 0.015 * top &&
          cell(front, i, "abs_sle_um") <= size + slack;
    if (!matched) fail_msg("%g rpm and %g mm, with %g um, beat the front", speed, depth, size);
  }
  assert_true(compared > 300);
  graze_cut_free(cut);
}

static void no_cell_of_a_grid_beats_the_front(void **state) {
  (void)state;
  check_against_grid(CUT_WITH("kurdi2", "direction", "down"),
                     (graze_pareto_options){.speed = {"speed", 13000, 14750, 10}, .max_depth = 5},
                     35);
  check_against_grid(
      CUT_WITH("kurdi2f", "direction", "up"),
      (graze_pareto_options){.speed = {"speed", 14500, 15500, 20}, .max_depth = 5.5, .spread = 50},
      25);
  for (int wall = 0; wall < 2; wall++)
    check_against_grid(CUT_WITH("zapata", "direction", "up"),
                       (graze_pareto_options){.speed = {"speed", 35000, 38000, 20},
                                              .max_depth = 7,
                                              .whole_wall = wall},
                       125);
}

/* At 7700 rpm this cut chatters from 1.963 to 2.794 mm, and again from 3.776 mm. */
static void the_front_skips_an_island_and_goes_on_above_it(void **state) {
  (void)state;
  graze_cut *cut = CUT_WITH("bench1", "immersion", "5 %", "feed", "0.1 mm");
  graze_table *front = front_of(cut, (graze_pareto_options){.speed = {"speed", 7700, 7700, 1}});
  for (size_t row = 0; row < graze_table_rows(front); row++)
    assert_true(cell(front, row, "depth_mm") < 1.963 || cell(front, row, "depth_mm") > 2.794);
  assert_close(last_cell(front, "depth_mm"), 3.776, 0.004 * 3.776);
  graze_cut_free(cut);
}

/* An independent calculation of the case of Kurdi et al., in its four readings. */
static void the_fastest_robust_cuts_are_those_of_the_reference(void **state) {
  (void)state;
  static const struct {
    const char *name, *direction;
    double from, to, rate;
  } cases[] = {{"kurdi2", "down", 14000, 16000, 1370},
               {"kurdi2", "up", 14000, 16000, 1077},
               {"kurdi2f", "down", 14000, 16000, 1647},
               {"kurdi2f", "up", 14000, 16000, 1652},
               {"kurdi2", "down", 19925, 19925, 1890}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    graze_cut *cut = CUT_WITH(cases[i].name, "direction", cases[i].direction);
    graze_table *front = front_of(
        cut, (graze_pareto_options){
                 .speed = {"speed", cases[i].from, cases[i].to, 2}, .spread = 50, .rates = 2});
    assert_close(last_cell(front, "removal_mm3_s"), cases[i].rate, 0.01 * cases[i].rate);
    graze_cut_free(cut);
  }
}

/* At pitch radius / tan(helix) the force is constant, and the wall is straight at any speed. */
static void the_knee_of_the_whole_wall_is_the_depth_of_constant_force(void **state) {
  (void)state;
  graze_cut *cut = CUT_WITH("zapata", "direction", "up");
  graze_table *front = front_of(
      cut, (graze_pareto_options){.speed = {"speed", 34000, 38000, 2}, .whole_wall = true});
  size_t knee = 0;
  while (cell(front, knee, "knee") != 1) knee++;
  assert_close(cell(front, knee, "depth_mm"), PI / 2 * 3.175, 0.002);
  assert_close(cell(front, knee, "sle_um"), -42.37, 0.1);
  graze_cut_free(cut);
}

static void the_command_recommends_the_same_on_any_threads(void **state) {
  (void)state;
  const char *line = "graze mill pareto kurdi2 --sweep speed=15500:16200:10 --rates 20";
  outcome one = shell(text_of("%s --robust --threads 1", line));
  assert_int_equal(one.status, 0);
  assert_contains(one.err, "mm deep, the knee of the front");
  assert_string_equal(one.out, output_of(text_of("%s --spread 50rpm --threads 3", line)));
}

static void mistakes_are_refused(void **state) {
  (void)state;
  check_refused("graze mill pareto kurdi2", "say which speeds");
  check_refused("graze mill pareto kurdi2 --sweep depth=1:2", "sweep the speed");
  check_refused("graze mill pareto kurdi2 --sweep speed=9000:9500 --spread 9000", "spread");
  check_refused("graze mill pareto kurdi2 --sweep speed=9000:9500 --rates 1", "rates");
  check_refused("graze mill pareto kurdi2 --sweep speed=9000:9500 rva=0.1 rvf=0.1", "rva=0");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(no_cell_of_a_grid_beats_the_front),
      cmocka_unit_test(the_front_skips_an_island_and_goes_on_above_it),
      cmocka_unit_test(the_fastest_robust_cuts_are_those_of_the_reference),
      cmocka_unit_test(the_knee_of_the_whole_wall_is_the_depth_of_constant_force),
      cmocka_unit_test(the_command_recommends_the_same_on_any_threads),
      cmocka_unit_test(mistakes_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
