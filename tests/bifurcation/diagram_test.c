/* Sections, sweeps and starts. Reference values are closed forms, or come from an independent
 * solver in extended precision. */
#include "tests/diagrams.h"

static void hard_beam_orbits_have_their_maxima(void **state) {
  const double orbits[][3] = {
      {30, 1, 2.931958817e-4}, {50, 2, 9.929446141e-4}, {80, 3, 9.758923596e-4}};
  for (int i = 0; i < LENGTH_OF(orbits); i++) {
    graze_sweep sweep = {"frequency", orbits[i][0], orbits[i][0], 1};
    graze_table *peaks = DIAGRAM(model_of("beam-hard", ""), sweep, "peak:x", .keep = 120,
                                 .engine = engine_of(state));
    assert_close((double)graze_table_rows(peaks), 120 / orbits[i][1], 0);
    assert_close(least_of(peaks, "x"), orbits[i][2], 2e-13);
    assert_close(greatest_of(peaks, "x"), orbits[i][2], 2e-13);
  }
}

static void soft_beam_orbit_has_its_maximum(void **state) {
  graze_table *peaks =
      DIAGRAM(model_of("beam-soft", ""), {"frequency", 35.9, 34, 5}, "peak:x", .cycles = 1200,
              .keep = 2, .start = GRAZE_START_FOLLOW, .engine = engine_of(state));
  assert_close(last_cell(peaks, "x"), 6.968925608e-4, 2e-13);
}

static void valve_has_its_orbit_and_its_equilibrium(void **state) {
  graze_sweep sweep = {"q", 3, 10, 2};
  graze_table *peaks = DIAGRAM(model_of("relief-valve", ""), sweep, .engine = engine_of(state));
  assert_int_equal(graze_table_rows(peaks), 128 + 1);
  assert_close(cell(peaks, 0, "y1"), 2.49359468, 1e-8);
  double lift = last_cell(peaks, "y1");
  assert_close(lift * sqrt(lift + 10), 10, 1e-6);
  graze_table *summary =
      DIAGRAM(model_of("relief-valve", ""), sweep, .summary = true, .engine = engine_of(state));
  assert_string_equal(words_of(summary, "motion"), "periodic equilibrium");
  assert_close(cell(summary, 0, "period"), 1.71682956, 1e-8);
}

static void impact_section_gives_the_state_just_before(void **state) {
  graze_table *impacts = DIAGRAM(model_of("impact-oscillator", ""), {"amplitude", 1, 1, 1},
                                 "impact", .engine = engine_of(state));
  assert_int_equal(graze_table_rows(impacts), 128);
  assert_close(last_cell(impacts, "x"), 1, 1e-11);
  assert_close(last_cell(impacts, "v"), 1.6957329376, 2e-10);
}

static void strobe_gives_the_linear_response(void **state) {
  graze_table *strobe = DIAGRAM(model_of("impact-oscillator", "wall=99"), {"omega", 0.5, 2, 4},
                                "strobe", .keep = 1, .engine = engine_of(state));
  for (int row = 0; row < 4; row++) {
    double omega = 0.5 * (row + 1), detuning = 1 - omega * omega;
    assert_close(cell(strobe, row, "omega"), omega, 0);
    assert_close(cell(strobe, row, "x"), detuning / (detuning * detuning + 0.01 * omega * omega),
                 2e-9);
  }
}

static void corners_and_jumps_are_peaks(void **state) {
  graze_table *walls = DIAGRAM(model_of("impact-oscillator", ""), {"amplitude", 1, 1, 1}, "peak:x",
                               .keep = 5, .engine = engine_of(state));
  assert_int_equal(graze_table_rows(walls), 5);
  assert_close(least_of(walls, "x"), 1, 1e-11);
  graze_model *sawtooth = model_of("param top = 1; state x; x' = 1; when x - top rises: x = 0", "");
  graze_table *summary =
      DIAGRAM(sawtooth, {"top", 3, 3, 1}, .summary = true, .engine = engine_of(state));
  assert_close(cell(summary, 0, "period"), 3, 1e-10);
}

static void kick_on_the_strobe_is_always_on_one_side_of_it(void **state) {
  graze_model *model =
      model_of("param w = 1; state x; period 2*pi/w; x' = -x; when sin(w*t) rises: x = x + 1", "");
  graze_table *strobe = DIAGRAM(model, {"w", 3, 7, 9}, .cycles = 80, .keep = 20, .all_cycles = true,
                                .engine = engine_of(state));
  for (size_t row = 0; row < graze_table_rows(strobe); row++)
    assert_close(cell(strobe, row, "x"), 1 / (exp(2 * PI / cell(strobe, row, "w")) - 1), 1e-9);
}

static void results_do_not_depend_on_the_threads(void **state) {
  (void)state;
  for (int i = 0; i < 4; i++) {
    graze_model *model = model_of(i < 2 ? "beam-hard" : "beam-soft", "");
    graze_sweep sweep = {"frequency", 28, 64, 70};
    const char *alone =
        csv_of(DIAGRAM(model, sweep, .cycles = 150, .summary = i % 2, .threads = 1));
    for (int threads = 2; threads <= 40; threads *= 4)
      assert_string_equal(
          csv_of(DIAGRAM(model, sweep, .cycles = 150, .summary = i % 2, .threads = threads)),
          alone);
  }
}

static void early_stop_changes_no_row(void **state) {
  (void)state;
  graze_model *model = model_of("beam-hard", "");
  graze_sweep sweep = {"frequency", 20, 120, 101};
  for (int i = 0; i < 2; i++) {
    graze_table *early = DIAGRAM(model, sweep, i ? "strobe" : "peak:x", .keep = 37);
    graze_table *full =
        DIAGRAM(model, sweep, i ? "strobe" : "peak:x", .keep = 37, .all_cycles = true);
    assert_int_equal(graze_table_rows(early), graze_table_rows(full));
    for (size_t row = 0; row < graze_table_rows(full); row++)
      assert_close(cell(early, row, "x"), cell(full, row, "x"), 1e-11);
  }
  assert_string_equal(
      words_of(DIAGRAM(model, sweep, .summary = true), "motion"),
      words_of(DIAGRAM(model, sweep, .summary = true, .all_cycles = true), "motion"));
}

static void early_stop_waits_for_equations_that_change_later(void **state) {
  (void)state;
  graze_model *model =
      model_of("param a = 1; state x; period 1; x' = 9*(if(t > 400, a, 0) - x)", "");
  assert_close(last_cell(DIAGRAM(model, {"a", 2, 2, 1}), "x"), 2, 1e-10);
}

static void following_shows_hysteresis(void **state) {
  /* x' = a + x - x^3 has two stable states, which are 1 and -1 at a = 0. */
  graze_model *model = model_of("param a = 0; state x = 0.5; period 1; x' = a + x - x^3", "");
  graze_table *loop = DIAGRAM(model, {"a", -1, 1, 3}, .cycles = 40, .keep = 1, .both_ways = true,
                              .engine = engine_of(state));
  assert_string_equal(words_of(loop, "direction"), "up up up down down down");
  assert_close(cell(loop, 1, "x"), -1, 1e-10);
  assert_close(cell(loop, 4, "x"), 1, 1e-10);
  assert_close(cell(DIAGRAM(model, {"a", -1, 1, 3}, .keep = 1, .engine = engine_of(state)), 1, "x"),
               1, 1e-8);
  assert_close(
      cell(DIAGRAM(model, {"x", -3, 3, 2}, .keep = 1, .engine = engine_of(state)), 0, "x_"), -1,
      1e-8);
}

static void moving_wall_pushes_a_followed_state_along(void **state) {
  graze_model *model = model_of("param floor = 0; state x; state v; period 1; force F = impact(x - "
                                "floor, 0.5); x' = v; v' = F - 1",
                                "");
  graze_table *strobe = DIAGRAM(model, {"floor", 0, 2, 3}, .cycles = 4, .keep = 1,
                                .start = GRAZE_START_FOLLOW, .engine = engine_of(state));
  assert_close(cell(strobe, 2, "x"), 2, 1e-12);
}

static void failed_points_are_marked_and_the_rest_go_on(void **state) {
  graze_model *model = model_of("param a = 0; state x = 0.5; period 1; x' = x^2 - a", "");
  for (graze_start start = GRAZE_START_FRESH; start <= GRAZE_START_FOLLOW; start++) {
    graze_table *summary = DIAGRAM(model, {"a", -1, 1, 2}, .start = start, .summary = true,
                                   .engine = engine_of(state));
    assert_string_equal(words_of(summary, "motion"), "diverged equilibrium");
    assert_contains(word(summary, 0, "note"), "at t = 1.10714"); /* pi/2 - atan(1/2) */
  }
  graze_table *rows = DIAGRAM(model_of("beam-hard", ""), {"clearance", -2e-3, 0, 2}, .cycles = 20,
                              .engine = engine_of(state));
  assert_contains(graze_table_note(rows, 0),
                  "clearance = -0.002: at t = 0: the initial state is inside");
  assert_close(least_of(rows, "clearance"), 0, 0);
}

static bool stop_after_first_rows(void *context, const graze_table *rows) {
  *(size_t *)context += graze_table_rows(rows);
  return false;
}

static void stopping_keeps_whole_points(void **state) {
  (void)state;
  size_t seen = 0;
  graze_error error;
  graze_diagram_options options = graze_diagram_defaults();
  options.sweep = (graze_sweep){"omega", 1, 2, 5000};
  options.keep = 7;
  options.on_rows = stop_after_first_rows;
  options.context = &seen;
  graze_table *rows =
      kept(graze_diagram_compute(model_of("duffing", ""), &options, &error), &error);
  assert_int_equal(error.status, GRAZE_STOPPED);
  assert_int_equal(graze_table_rows(rows), seen);
  assert_true(seen > 0 && seen % 7 == 0 && seen < 7 * 5000L);
}

static void a_loose_tolerance_still_finds_the_orbit(void **state) {
  (void)state;
  for (int digits = 3; digits <= 7; digits++) {
    graze_diagram_options options = graze_diagram_defaults();
    options.sweep = (graze_sweep){"frequency", 25, 30, 11};
    options.tolerance = pow(10, -digits);
    graze_error error;
    graze_table *table =
        kept(graze_diagram_compute(model_of("beam-hard", ""), &options, &error), &error);
    assert_null(graze_table_note(table, 0));
    assert_close(last_cell(table, "x") / 2.931958817e-4, 1, 100 * options.tolerance);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ON_BOTH_ENGINES(hard_beam_orbits_have_their_maxima),
      ON_BOTH_ENGINES(soft_beam_orbit_has_its_maximum),
      ON_BOTH_ENGINES(valve_has_its_orbit_and_its_equilibrium),
      ON_BOTH_ENGINES(impact_section_gives_the_state_just_before),
      ON_BOTH_ENGINES(strobe_gives_the_linear_response),
      ON_BOTH_ENGINES(corners_and_jumps_are_peaks),
      ON_BOTH_ENGINES(kick_on_the_strobe_is_always_on_one_side_of_it),
      cmocka_unit_test(results_do_not_depend_on_the_threads),
      cmocka_unit_test(early_stop_changes_no_row),
      cmocka_unit_test(early_stop_waits_for_equations_that_change_later),
      ON_BOTH_ENGINES(following_shows_hysteresis),
      ON_BOTH_ENGINES(moving_wall_pushes_a_followed_state_along),
      ON_BOTH_ENGINES(failed_points_are_marked_and_the_rest_go_on),
      cmocka_unit_test(stopping_keeps_whole_points),
      cmocka_unit_test(a_loose_tolerance_still_finds_the_orbit),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
