/* Lyapunov exponents, near-grazing flags, maps and basins. */
#include "tests/diagrams.h"

static void chaotic_beam_has_its_exponent(void **state) {
  (void)state;
  graze_table *spectrum = LYAPUNOV(model_of("beam-hard", "frequency=112"), .cycles = 50000);
  assert_close(cell(spectrum, 0, "exponent"), 13.0, 1.5);
  assert_true(cell(spectrum, 0, "error") > 0.02 && cell(spectrum, 0, "error") < 0.5);
}

static void duffing_has_its_exponents(void **state) {
  (void)state;
  graze_table *spectrum = LYAPUNOV(model_of("duffing", ""), .cycles = 5000);
  assert_close(cell(spectrum, 0, "exponent"), 0.16, 0.01);
  assert_close(cell(spectrum, 0, "exponent") + cell(spectrum, 1, "exponent"), -0.2, 1e-10);
}

static void exponents_sum_to_the_loss_by_damping_and_impacts(void **state) {
  static const char *const settings[] = {"omega=1", "omega=2.8 wall=0",
                                         "omega=2.8 wall=0 amplitude=3"};
  for (int i = 0; i < LENGTH_OF(settings); i++) {
    graze_table *spectrum = LYAPUNOV(model_of("impact-oscillator", settings[i]), .cycles = 200,
                                     .engine = engine_of(state));
    assert_close(cell(spectrum, 0, "exponent") + cell(spectrum, 1, "exponent"),
                 -0.1 + 2 * log(0.8) * cell(spectrum, 0, "impact_rate"), 1e-8);
  }
}

static void exponents_of_an_orbit_are_those_of_its_multipliers(void **state) {
  (void)state;
  graze_table *spectrum = LYAPUNOV(model_of("beam-hard", "frequency=50"), .cycles = 4000);
  assert_close(cell(spectrum, 0, "exponent"), 25 * log(hypot(0.5691040, 0.1722742)), 0.05);
  spectrum =
      LYAPUNOV(model_of("state x = 1; state y = 1; x' = y - x; y' = -300*y", ""), .time = 100);
  assert_close(cell(spectrum, 0, "exponent"), -1, 1e-8);
  assert_close(cell(spectrum, 1, "exponent"), -300, 1e-6);
}

static void strong_smooth_contraction_stays_finite(void **state) {
  graze_model *model = model_of(
      "state x = 1; state y; period 2*pi; x' = -x; y' = -20*exp(4*cos(t))*y/11.3019219521363", "");
  /* The mean of exp(4 cos t) is the Bessel function I0(4). */
  assert_close(
      cell(LYAPUNOV(model, .cycles = 20, .settle = 1, .engine = engine_of(state)), 1, "exponent"),
      -20, 1e-6);
}

static void saddle_is_no_attractor(void **state) {
  (void)state;
  graze_table *basins =
      BASINS(model_of("duffing", "amplitude=0"), {"x", -1, 1, 3}, {"v", -0.1, 0.1, 3});
  assert_close(cell(basins, 4, "attractor"), 0, 0);
  assert_close(greatest_of(basins, "attractor"), 2, 0);
}

static void sticking_makes_an_exponent_minus_infinity(void **state) {
  graze_table *spectrum = LYAPUNOV(model_of("friction-belt", ""), .cycles = 40, .settle = 5,
                                   .engine = engine_of(state));
  assert_close(cell(spectrum, 0, "exponent"), 0, 0.02);
  assert_true(cell(spectrum, 1, "exponent") == -INFINITY);
}

/* The error bar should cover the mean of many runs about as often as a standard error does. */
static void error_bars_match_the_scatter_between_runs(void **state) {
  (void)state;
  enum { RUNS = 30 };
  double sum = 0, squares = 0, errors = 0;
  for (int i = 0; i < RUNS; i++) {
    graze_table *spectrum =
        LYAPUNOV(model_of("duffing", text_of("x=%g", 1 + 0.01 * i)), .cycles = 600);
    sum += cell(spectrum, 0, "exponent") / RUNS;
    squares += pow(cell(spectrum, 0, "exponent"), 2) / RUNS;
    errors += cell(spectrum, 0, "error") / RUNS;
  }
  assert_close(log(errors / sqrt(squares - sum * sum)), 0, log(1.5));
}

static void near_grazing_is_measured_and_flagged(void **state) {
  graze_table *summary =
      DIAGRAM(model_of("impact-oscillator", ""), {"amplitude", 0.0499, 0.0999, 2}, .summary = true,
              .engine = engine_of(state), .grazing = true);
  assert_close(cell(summary, 0, "smallest_gap"), 0.501, 1e-9);
  assert_close(cell(summary, 1, "smallest_gap"), 0.001, 1e-9);
  assert_close(cell(summary, 1, "near_grazing") - cell(summary, 0, "near_grazing"), 1, 0);
  summary = DIAGRAM(model_of("impact-oscillator", ""), {"amplitude", 1, 1, 1},
                    .engine = engine_of(state), .grazing = true);
  assert_close(cell(summary, 0, "slowest_impact"), 1.6957329376, 1e-9);
  graze_model *sine =
      model_of("state x; state v = 1; force F = impact(1 - 1e-6 - x, 0); x' = v; v' = -x - F", "");
  graze_table *events = CALL(graze_simulate, graze_simulate_options, sine, 2,
                             .engine = engine_of(state), .grazing = true);
  assert_close(cell(events, 0, "speed"), sqrt(2e-6), 1e-9);
  assert_close(cell(events, 0, "near_grazing"), 1, 0);
}

/* Mathieu's first tongue reaches from 1 - q to 1 + q, for small q and no damping. */
static void map_shows_a_tongue_of_parametric_resonance(void **state) {
  (void)state;
  graze_model *model = model_of("param a = 1; param q = 0; state x = 0.1; state v; period pi\n"
                                "x' = v; v' = -(a + 2*q*cos(2*t))*x - 0.04*v - x^3/10",
                                "");
  graze_table *map = MAP(model, {"a", 0.6, 1.4, 3}, {"q", 0.01, 0.2, 2}, .cycles = 2000);
  assert_string_equal(words_of(map, "motion"),
                      "equilibrium equilibrium equilibrium equilibrium periodic equilibrium");
  assert_close(cell(map, 4, "period"), 2, 0);
}

static void maps_and_basins_do_not_depend_on_the_threads(void **state) {
  (void)state;
  graze_model *model = model_of("beam-hard", "frequency=61");
  assert_string_equal(
      csv_of(MAP(model, {"frequency", 55, 65, 9}, {"e", 0.4, 0.8, 7}, .threads = 1)),
      csv_of(MAP(model, {"frequency", 55, 65, 9}, {"e", 0.4, 0.8, 7}, .threads = 5)));
  assert_string_equal(
      csv_of(BASINS(model, {"q", 0, 3e-4, 9}, {"v", -0.02, 0.02, 7}, .threads = 1)),
      csv_of(BASINS(model, {"q", 0, 3e-4, 9}, {"v", -0.02, 0.02, 7}, .threads = 5)));
}

static void basins_of_two_wells_meet_where_they_should(void **state) {
  graze_model *model = model_of("state x; state y; period 2*pi; x' = x - x^3; y' = cos(t) - y", "");
  graze_table *basins = BASINS(model, {"x", -2, 2, 6}, {"y", -1, 1, 3}, .engine = engine_of(state));
  for (size_t row = 0; row < graze_table_rows(basins); row++)
    assert_close(cell(basins, row, "attractor"), cell(basins, row, "x") < 0 ? 1 : 2, 0);
}

/* Too slow to cross the hump between the wells, each start stays on its side. */
static void basins_tell_wells_apart_far_from_zero(void **state) {
  graze_model *model =
      model_of("state x; state v; let s = x - 1e5; x' = v; v' = s - s^3 - v/4", "");
  graze_table *basins = BASINS(model, {"x", 1e5 - 1.2, 1e5 + 1.2, 4}, {"v", -0.1, 0.1, 3},
                               .engine = engine_of(state));
  for (size_t row = 0; row < graze_table_rows(basins); row++)
    assert_close(cell(basins, row, "attractor"), cell(basins, row, "x") < 1e5 ? 1 : 2, 0);
}

static void basins_count_each_attractor_once(void **state) {
  (void)state;
  /* One chaotic attractor; then a period of two cycles, met at both of its phases. */
  graze_table *basins = BASINS(model_of("duffing", ""), {"x", -1.5, 1.5, 8}, {"v", -1, 1, 6});
  assert_close(least_of(basins, "attractor"), 1, 0);
  assert_close(greatest_of(basins, "attractor"), 1, 0);
  basins = BASINS(model_of("impact-oscillator", "c=0 omega=2.7 wall=0"), {"x", -1, -0.1, 8},
                  {"v", -1, 1, 6});
  double doubled = 0;
  int cells = 0;
  for (size_t row = 0; row < graze_table_rows(basins); row++) {
    if (cell(basins, row, "period") != 2) continue;
    if (!cells++) doubled = cell(basins, row, "attractor");
    assert_close(cell(basins, row, "attractor"), doubled, 0);
  }
  assert_true(cells > 8);
  /* Two copies of Duffing's attractor, told apart by a third state. */
  graze_model *twins = model_of("state x = 1; state v; state z; period 2*pi; x' = v; v' = "
                                "0.3*cos(t) - 0.2*v + x - x^3; z' = z - z^3",
                                "");
  basins = BASINS(twins, {"z", -1.5, 1.5, 6}, {"v", -0.5, 0.5, 4});
  for (size_t row = 0; row < graze_table_rows(basins); row++)
    assert_close(cell(basins, row, "attractor"), cell(basins, row, "z") < 0 ? 1 : 2, 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(chaotic_beam_has_its_exponent),
      cmocka_unit_test(duffing_has_its_exponents),
      ON_BOTH_ENGINES(exponents_sum_to_the_loss_by_damping_and_impacts),
      cmocka_unit_test(exponents_of_an_orbit_are_those_of_its_multipliers),
      ON_BOTH_ENGINES(strong_smooth_contraction_stays_finite),
      cmocka_unit_test(saddle_is_no_attractor),
      ON_BOTH_ENGINES(sticking_makes_an_exponent_minus_infinity),
      cmocka_unit_test(error_bars_match_the_scatter_between_runs),
      ON_BOTH_ENGINES(near_grazing_is_measured_and_flagged),
      cmocka_unit_test(map_shows_a_tongue_of_parametric_resonance),
      cmocka_unit_test(maps_and_basins_do_not_depend_on_the_threads),
      ON_BOTH_ENGINES(basins_of_two_wells_meet_where_they_should),
      ON_BOTH_ENGINES(basins_tell_wells_apart_far_from_zero),
      cmocka_unit_test(basins_count_each_attractor_once),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
