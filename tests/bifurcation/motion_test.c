/* The summary's verdicts. The doublings come from an independent solver in extended precision. */
#include "tests/diagrams.h"

static void assert_periodic(const graze_table *summary, size_t row, double period, double impacts,
                            double peaks) {
  assert_string_equal(word(summary, row, "motion"), "periodic");
  assert_close(cell(summary, row, "period"), period, 0);
  assert_close(cell(summary, row, "impacts"), impacts, 0);
  assert_close(cell(summary, row, "peaks"), peaks, 0);
}

static void hard_beam_doubles_where_it_should(void **state) {
  (void)state;
  const double doublings[] = {33.974387, 59.383628, 84.922029, 110.484594};
  for (int i = 0; i < LENGTH_OF(doublings); i++) {
    graze_table *summary = DIAGRAM(model_of("beam-hard", ""),
                                   {"frequency", doublings[i] - 0.01, doublings[i] + 0.01, 2},
                                   .cycles = 20000, .summary = true);
    assert_periodic(summary, 0, i + 1, 1, 1);
    assert_periodic(summary, 1, 2 * (i + 1), 2, 2);
  }
}

static void soft_beam_doubles_and_turns_chaotic(void **state) {
  (void)state;
  graze_table *summary = DIAGRAM(model_of("beam-soft", ""), {"frequency", 35.9, 30, 296},
                                 .cycles = 3000, .start = GRAZE_START_FOLLOW, .summary = true);
  assert_close(cell(summary, 159, "frequency"), 32.72, 0);
  assert_periodic(summary, 159, 2, 1, 1);
  assert_periodic(summary, 162, 4, 2, 2); /* 32.66 Hz, below the doubling at 32.692124 Hz */
  assert_periodic(summary, 170, 2, 1, 1); /* 32.5 Hz, below its undoing at 32.593087 Hz */
  assert_contains(words_of(summary, "motion"), "chaotic chaotic");
}

static void ball_doubles_where_it_should(void **state) {
  graze_table *summary =
      DIAGRAM(model_of("bouncing-ball", ""), {"amplitude", 1.3, 1.54, 9},
              .start = GRAZE_START_FOLLOW, .summary = true, .engine = engine_of(state));
  assert_periodic(summary, 7, 1, 1, 1); /* on either side of 1.5268237 */
  assert_periodic(summary, 8, 2, 2, 2);
}

static const char *motion_of(const char *source, const char *settings, const char *name,
                             double value, graze_engine engine) {
  return word(DIAGRAM(model_of(source, settings), {name, value, value, 1}, .summary = true,
                      .engine = engine),
              0, "motion");
}

static void kinds_of_motion_are_told_apart(void **state) {
  static const char *const cases[][2] = {
      {"period 2*pi; v' = cos(t) + cos(sqrt(2)*t) - a*v - x", "quasiperiodic"},
      {"period 2*pi/3.7; v' = 0.3*cos(3.7*t) + a*(1 - x^2)*v - x", "quasiperiodic"},
      {"period 2*pi; v' = cos(t) - 0.001*a*v - 2.1*x", "unsettled"},
      {"period 2*pi; v' = a*cos(t) - x", "unsettled"},
      {"period pi; v' = -(1 + 0.2*a*cos(2*t))*x", "diverged"},
      {"period 2*pi; force R = friction(v, 2*a); v' = R + 0.5*cos(t) - x", "equilibrium"},
      {"v' = -a*v - x", "equilibrium"},
      {"v' = -9*a*v - x", "equilibrium"},
      {"force R = friction(v, 0.1*a); v' = R - x", "equilibrium"},
      {"force F = impact(x, 0.8); v' = F - a", "equilibrium"},
      {"v' = a*(1 - x^2)*v - x", "periodic"},
      {"v' = a", "diverged"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    const char *text = text_of("param a = 1; state x = 1; state v; x' = v; %s", cases[i][0]);
    assert_string_equal(
        text_of("%s: %s", cases[i][0], motion_of(text, "", "a", 1, engine_of(state))),
        text_of("%s: %s", cases[i][0], cases[i][1]));
  }
  assert_string_equal(motion_of("beam-hard", "", "frequency", 112, engine_of(state)), "chaotic");
  assert_string_equal(motion_of("duffing", "", "amplitude", 0.3, engine_of(state)), "chaotic");
  assert_string_equal(motion_of("param r = 1; state x = 1; state y; state z; x' = 10*(y - x); y' = "
                                "x*(r - z) - y; z' = x*y - 8/3*z",
                                "", "r", 28, engine_of(state)),
                      "chaotic");
}

static void slow_approach_to_an_orbit_is_not_called_a_doubling(void **state) {
  (void)state;
  graze_table *summary =
      DIAGRAM(model_of("beam-hard", ""), {"frequency", 33.9, 33.974, 75}, .summary = true);
  for (size_t row = 0; row < graze_table_rows(summary); row++)
    assert_string_equal(word(summary, row, "motion"),
                        cell(summary, row, "period") == 1 ? "periodic" : "unsettled");
}

/* The valve oscillates at every flow rate below its Hopf point, 8.4911. */
static void valve_is_never_at_rest_below_its_hopf_point(void **state) {
  (void)state;
  assert_null(
      strstr(words_of(DIAGRAM(model_of("relief-valve", ""), {"q", 0.1, 8.4, 200}, .summary = true),
                      "motion"),
             "equilibrium"));
}

static const char *const DAMPED =
    "param c = 1; param rest = 0; state x = rest + 10; state v; x' = v; v' = -c*v - (x - rest)";

/* In polar form r' = mu r - r^3 and the angle turns at 1, so the circle has the period 2 pi. */
static const char *const HOPF = "param mu = 1; state x = 0.1; state y; let r2 = x^2 + y^2; "
                                "x' = mu*x - y - x*r2; y' = x + mu*y - y*r2";

static void a_decay_far_from_zero_is_not_periodic(void **state) {
  graze_table *summary = DIAGRAM(model_of(DAMPED, "rest=101325"), {"c", 0.01, 0.04, 4},
                                 .summary = true, .engine = engine_of(state));
  for (size_t row = 0; row < 4; row++)
    assert_string_equal(word(summary, row, "motion"), "equilibrium");
}

static void a_followed_sweep_rests_and_then_leaves_its_rest(void **state) {
  graze_table *summary = DIAGRAM(model_of(HOPF, ""), {"mu", -0.45, 0.25, 8}, .summary = true,
                                 .start = GRAZE_START_FOLLOW, .engine = engine_of(state));
  for (size_t row = 0; row < 8; row++) {
    assert_string_equal(word(summary, row, "motion"), row < 5 ? "equilibrium" : "periodic");
    assert_close(cell(summary, row, "period"), row < 5 ? 0 : 2 * PI, 1e-6);
  }
}

static void slow_growth_from_a_rest_is_not_chaos(void **state) {
  (void)state;
  graze_table *summary = DIAGRAM(model_of(HOPF, ""), {"mu", -0.1, 0.001, 2}, .summary = true,
                                 .start = GRAZE_START_FOLLOW);
  assert_string_equal(word(summary, 1, "motion"), "unsettled");
}

static void slow_decay_and_growth_that_levels_off_are_unsettled(void **state) {
  (void)state;
  static const char well[] = "param c = 1; state x = 100; state v; x' = v; v' = x - x^3 - c*v";
  assert_string_equal(motion_of(well, "", "c", 0.01, GRAZE_ENGINE_AUTO), "unsettled");
  assert_string_equal(motion_of(HOPF, "x=1e-6", "mu", 0.001, GRAZE_ENGINE_AUTO), "unsettled");
  assert_string_equal(motion_of(HOPF, "x=1e-20", "mu", 0.003, GRAZE_ENGINE_AUTO), "unsettled");
  assert_string_equal(motion_of(DAMPED, "", "c", -0.001, GRAZE_ENGINE_AUTO), "diverged");
}

/* A ball that sticks is always thrown off at the same phase, so it repeats from then on. Here the
 * bounces between two stickings magnify rounding a hundred million times. */
static void an_orbit_that_sticks_is_periodic_however_it_magnifies_errors(void **state) {
  (void)state;
  graze_table *summary = DIAGRAM(model_of("bouncing-ball", "e=0.48"), {"amplitude", 3, 3, 1},
                                 .summary = true, .all_cycles = true);
  assert_string_equal(word(summary, 0, "motion"), "periodic");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(hard_beam_doubles_where_it_should),
      cmocka_unit_test(soft_beam_doubles_and_turns_chaotic),
      ON_BOTH_ENGINES(ball_doubles_where_it_should),
      ON_BOTH_ENGINES(kinds_of_motion_are_told_apart),
      cmocka_unit_test(slow_approach_to_an_orbit_is_not_called_a_doubling),
      cmocka_unit_test(valve_is_never_at_rest_below_its_hopf_point),
      ON_BOTH_ENGINES(a_decay_far_from_zero_is_not_periodic),
      ON_BOTH_ENGINES(a_followed_sweep_rests_and_then_leaves_its_rest),
      cmocka_unit_test(slow_growth_from_a_rest_is_not_chaos),
      cmocka_unit_test(slow_decay_and_growth_that_levels_off_are_unsettled),
      cmocka_unit_test(an_orbit_that_sticks_is_periodic_however_it_magnifies_errors),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
