/* `graze mill simulate` and `graze mill diagram`, as a user meets them. */
#include "tests/milling/cut_settings.h"
#include "tests/shell.h"

static graze_table *simulated(const char *name, const char *settings,
                              graze_cutting_options options) {
  graze_error error;
  graze_cut *cut = cut_with(name, settings);
  options.size = sizeof options;
  graze_table *table = graze_cutting_simulate(cut, &options, &error);
  graze_cut_free(cut);
  return kept(table, &error);
}

static graze_table *summary_of(const char *name, const char *settings) {
  return simulated(name, settings, (graze_cutting_options){.result = GRAZE_CUTTING_SUMMARY});
}

static graze_table *diagram_of(const char *name, const char *settings,
                               graze_cutting_diagram_options options) {
  graze_error error;
  graze_cut *cut = cut_with(name, settings);
  options.size = sizeof options;
  graze_table *table = graze_cutting_diagram(cut, &options, &error);
  graze_cut_free(cut);
  return kept(table, &error);
}

/* A flip has its lines halfway between the harmonics of the teeth. */
static void the_summary_tells_the_motions_apart(void **state) {
  (void)state;
  graze_table *stable = summary_of("long4", "depth=0.8mm"),
              *doubled = summary_of("long4", "depth=2.4mm");
  assert_close(cell(stable, 0, "period"), 1, 0);
  assert_true(isnan(cell(stable, 0, "chatter_hz")));
  assert_close(cell(stable, 0, "out_of_cut"), 0, 1e-4);
  assert_close(cell(stable, 0, "near_grazing"), 0, 0);
  assert_close(cell(doubled, 0, "period"), 2, 0);
  assert_close(fmod(cell(doubled, 0, "chatter_hz") / (14200.0 / 30), 1), 0.5, 1e-4);
  assert_true(cell(doubled, 0, "thinnest_chip_um") < 0 && cell(doubled, 0, "out_of_cut") > 0.1);
  assert_string_equal(word(summary_of("long4", "depth=4.8mm"), 0, "motion"), "quasiperiodic");
  assert_string_equal(word(summary_of("bench2", "speed=9000rpm depth=1mm"), 0, "motion"),
                      "chaotic");
  graze_table *with_runout = summary_of("zapata", "depth=1mm runout=5um");
  assert_close(cell(with_runout, 0, "period"), 4, 0);
  assert_true(isnan(cell(with_runout, 0, "chatter_hz")));
}

/* Where a new jump out of the cut is born inside the arc, the chip touches zero. */
static void the_birth_of_a_jump_is_flagged_as_grazing(void **state) {
  (void)state;
  graze_table *table = diagram_of(
      "long4", "",
      (graze_cutting_diagram_options){.sweep = {"depth", 1.6, 2.2, 13}, .summary = true});
  size_t row = 0;
  while (row < 12 && cell(table, row, "jump_outs") == 0) row++;
  assert_in_range(row, 2, 11);
  assert_true(cell(table, row - 1, "near_grazing") + cell(table, row, "near_grazing") > 0);
  assert_close(cell(table, 0, "near_grazing") + last_cell(table, "near_grazing"), 0, 0);
}

/* At its constant-force depth the tool stands still. The feed marks of a trochoid are
 * f^2 / (8 R (1 + eps)^2) high, and Zapata's (2009) static deflection is 42 um. */
static void a_still_tool_leaves_feed_marks_on_a_deflected_wall(void **state) {
  (void)state;
  graze_table *summary = summary_of("zapata", "depth=4.98728mm");
  double eps = 4 * 150 / (2 * PI * 3175), marks = 150.0 * 150 / (8 * 3175 * pow(1 + eps, 2));
  assert_close(cell(summary, 0, "period"), 1, 0);
  assert_close(cell(summary, 0, "sle_um"), -42.37, 0.01);
  assert_close(cell(summary, 0, "rt_um"), marks, 0.02 * marks);
  assert_close(cell(summary, 0, "ra_um"), 4 * marks / (9 * sqrt(3)), 0.005 * marks);
  graze_table *wall =
      simulated("zapata", "depth=4.98728mm", (graze_cutting_options){.result = GRAZE_CUTTING_WALL});
  assert_close(least_of(wall, "error_um"), -42.37, 0.02);
}

static void a_stable_tooth_enters_and_leaves_at_the_ends_of_the_arc(void **state) {
  (void)state;
  graze_table *events =
      simulated("bench1", "immersion=25% speed=10000rpm depth=0.1mm",
                (graze_cutting_options){.result = GRAZE_CUTTING_EVENTS, .keep = 2});
  assert_string_equal(words_of(events, "event"), "entry exit entry exit");
  assert_close(cell(events, 0, "angle_deg"), 120, 1e-9);
  assert_close(cell(events, 1, "angle_deg"), 180, 0.5);
  assert_close(cell(events, 2, "t"), 2499 * 0.003, 1e-12);
}

/* From rest, the first tooth's chip is (feed + x) sin th. */
static void a_jump_is_located_where_the_chip_is_zero(void **state) {
  (void)state;
  graze_table *events =
      simulated("bench1", "direction=up speed=10000rpm depth=10mm teeth=1 immersion=50%",
                (graze_cutting_options){.result = GRAZE_CUTTING_EVENTS, .passes = 1});
  size_t jumps = 0;
  for (size_t row = 0; row < graze_table_rows(events); row++) {
    if (!strchr(word(events, row, "event"), '_')) continue;
    assert_close(cell(events, row, "x_um"), -100, 0.01);
    jumps++;
  }
  assert_true(jumps > 0);
}

static void a_step_spaces_the_rows_evenly_at_any_speed(void **state) {
  (void)state;
  graze_table *history = simulated("long2v", "rva=0.2 rvf=0.2 speed=6000rpm depth=0.5mm",
                                   (graze_cutting_options){.passes = 10, .step = 7e-5});
  size_t rows = (size_t)ceil(0.05 / 7e-5); /* ten passes are one whole modulation */
  assert_int_equal(graze_table_rows(history), rows);
  for (size_t row = 0; row < rows; row++)
    assert_close(cell(history, row, "t"), (double)row * 7e-5, 0);
}

/* The limit is 1.186 mm, and the multiplier at 1.18 mm is about -0.9993. */
static void a_fading_alternation_is_not_a_doubled_period(void **state) {
  (void)state;
  assert_close(cell(summary_of("long4", "depth=1.18mm"), 0, "period"), 1, 0);
  assert_close(cell(summary_of("long4", "depth=1.192mm"), 0, "period"), 2, 0);
  graze_table *early =
      simulated("long4", "depth=1.18mm",
                (graze_cutting_options){.result = GRAZE_CUTTING_SUMMARY, .passes = 2500});
  assert_string_equal(word(early, 0, "motion"), "unsettled");
}

static void skipping_ahead_changes_nothing(void **state) {
  (void)state;
  graze_cutting_options options = {.result = GRAZE_CUTTING_SECTION, .passes = 1501, .keep = 3};
  graze_table *quick = simulated("long4", "depth=2.4mm", options);
  options.all_passes = true;
  graze_table *whole = simulated("long4", "depth=2.4mm", options);
  for (size_t row = 0; row < 3; row++) {
    assert_close(cell(quick, row, "t"), cell(whole, row, "t"), 0);
    assert_close(cell(quick, row, "x_um"), cell(whole, row, "x_um"), 1e-3);
  }
}

static void a_diagram_does_not_depend_on_the_threads(void **state) {
  (void)state;
  const char *line = "graze mill diagram long4 --sweep depth=1:4:7 --passes 200 --keep 8 --threads";
  assert_string_equal(output_of(text_of("%s 1", line)), output_of(text_of("%s 3", line)));
}

/* Four passes from rest are far too few to settle, but each point adds its own. */
static void a_sweep_that_follows_carries_the_motion_and_the_surface(void **state) {
  (void)state;
  graze_table *settled = simulated(
      "long4", "depth=2.4mm", (graze_cutting_options){.result = GRAZE_CUTTING_SECTION, .keep = 2});
  graze_cutting_diagram_options options = {
      .sweep = {"depth", 2.3999, 2.4, 100}, .passes = 4, .keep = 2, .start = GRAZE_START_FOLLOW};
  graze_table *followed = diagram_of("long4", "", options);
  double x = last_cell(followed, "x_um");
  assert_close(fmin(fabs(x - cell(settled, 0, "x_um")), fabs(x - cell(settled, 1, "x_um"))), 0,
               0.3);
}

static void a_sweep_that_follows_hears_the_flip_at_each_speed(void **state) {
  (void)state;
  graze_table *table = diagram_of(
      "long4", "depth=2.2mm",
      (graze_cutting_diagram_options){
          .sweep = {"speed", 14200, 14260, 3}, .start = GRAZE_START_FOLLOW, .summary = true});
  for (size_t row = 0; row < 3; row++)
    assert_close(fmod(cell(table, row, "chatter_hz") * 30 / cell(table, row, "speed_rpm"), 1), 0.5,
                 1e-4);
}

static void divergence_gives_no_numbers(void **state) {
  (void)state;
  outcome history = shell("graze mill simulate long4 depth=4.8mm --contact clip");
  assert_int_equal(history.status, 1);
  assert_string_equal(history.out, "");
  assert_contains(history.err, "diverged");
  assert_contains(output_of("graze mill simulate long4 depth=4.8mm --contact clip --summary"),
                  "\n0,,,diverged,,");
  outcome diagram =
      shell("graze mill diagram long4 --sweep depth=0.5:4.8:2 --contact clip --keep 1");
  assert_int_equal(diagram.status, 0);
  assert_contains(diagram.err, "depth_mm = 4.8: the motion diverged");
  assert_null(strstr(diagram.out, "\n4.8,"));
}

static void wrong_input_is_named(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"simulate long4 --summary --events", "choose one"},
      {"simulate long4 --passes 10 --keep 20", "cannot keep 20"},
      {"simulate long4 --summary --step 1ms", "only the time history"},
      {"simulate long4 --step 1e-15", "at least"},
      {"simulate long4 --slices 5000", "1 to 1000 slices"},
      {"simulate long4 speed=1rpm", "limit of"},
      {"simulate long4 --spectrum --keep 2", "at least 4"},
      {"simulate long4 --wall --keep 2", "too few passes"},
      {"simulate long4 --plot a.png --view side", "no view 'side'"},
      {"diagram long4", "--sweep"},
      {"diagram long4 --sweep speed=9000:1:5", "limit of"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    outcome result = shell(text_of("graze mill %s", cases[i][0]));
    assert_int_equal(result.status, 2);
    assert_contains(result.err, cases[i][1]);
  }
}

static void the_picture_has_every_view(void **state) {
  (void)state;
  output_of("graze mill simulate long4 depth=2.4mm --summary --plot all.svg");
  static const char *const labels[] = {"force (N)", "force in y", "each tooth",
                                       "710 Hz",    "period 2",   "left on the wall"};
  for (int i = 0; i < LENGTH_OF(labels); i++)
    assert_contains(read_file(scratch("all.svg")), labels[i]);
  output_of("graze mill simulate long4 --summary --plot wall.svg --view wall");
  assert_null(strstr(read_file(scratch("wall.svg")), "force in y"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_summary_tells_the_motions_apart),
      cmocka_unit_test(the_birth_of_a_jump_is_flagged_as_grazing),
      cmocka_unit_test(a_still_tool_leaves_feed_marks_on_a_deflected_wall),
      cmocka_unit_test(a_stable_tooth_enters_and_leaves_at_the_ends_of_the_arc),
      cmocka_unit_test(a_jump_is_located_where_the_chip_is_zero),
      cmocka_unit_test(a_step_spaces_the_rows_evenly_at_any_speed),
      cmocka_unit_test(a_fading_alternation_is_not_a_doubled_period),
      cmocka_unit_test(skipping_ahead_changes_nothing),
      cmocka_unit_test(a_diagram_does_not_depend_on_the_threads),
      cmocka_unit_test(a_sweep_that_follows_carries_the_motion_and_the_surface),
      cmocka_unit_test(a_sweep_that_follows_hears_the_flip_at_each_speed),
      cmocka_unit_test(divergence_gives_no_numbers),
      cmocka_unit_test(wrong_input_is_named),
      cmocka_unit_test(the_picture_has_every_view)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
