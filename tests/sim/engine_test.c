/* The engines on smooth equations, their failures, and one against the other. */
#include "tests/support.h"

static void smooth_equations_give_their_closed_forms(void **state) {
  const struct {
    const char *model;
    double time, x;
  } cases[] = {
      {"state x = 1; x' = -x^2", 9, 0.1},
      {"state x; x' = cos(x)", 2, 2 * atan(tanh(1))},
      {"state x = 1; x' = sin(x)", 2, 2 * atan(tan(0.5) * exp(2))},
      {"state x; x' = tan(t)", 1.5, -log(cos(1.5))},
      {"state x; x' = exp(-x)", 5, log(6)},
      {"state x = 2; x' = x*log(x)", 1, pow(2, exp(1))},
      {"state x = 1; x' = sqrt(x)", 4, 9},
      {"state x; x' = sqrt(t)", 4, 16.0 / 3},
      {"state x; x' = tanh(t)", 30, log(cosh(30))},
      {"state x; x' = atan(t)", 3, 3 * atan(3) - log(10) / 2},
      {"state x; x' = 2^t", 3, 7 / log(2)},
      {"state x = 1; x' = x^-2", 7.0 / 3, 2},
      {"state x; x' = 2*t*cos(t^2)", 10, sin(100)},
      {"state x; x' = sqrt((t - 1)^2)", 3, 2.5},
      /* Series that look finished, or flat, where the step starts. */
      {"state x; x' = 41*t^40", 1, 1},
      {"state x; x' = exp(-(10*(t - 50))^2)", 100, sqrt(PI) / 10},
      {"state x; x' = tanh(1e4*(t - 3))", 10, 4},
  };
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    double x =
        last_cell(history_of(model_of(cases[i].model, ""), engine_of(state), cases[i].time), "x");
    check_close(x, cases[i].x, 1e-10 * larger(fabs(cases[i].x), 1), cases[i].model, __FILE__,
                __LINE__);
  }
}

static void units_of_any_size_are_as_accurate(void **state) {
  for (int power = -12; power <= 12; power += 6) {
    double length = pow(10, power), rate = pow(10, -power / 2.0);
    graze_model *model =
        model_of(text_of("param w = %g; state x = %g; state v; force F = impact(x, 0.5)\n"
                         "x' = v; v' = F - w^2*x",
                         rate, length),
                 "");
    graze_table *history = history_of(model, engine_of(state), 3 * PI / rate);
    assert_close(last_cell(history, "x") / length, 0.125, 1e-11);
  }
}

static void steep_smooth_walls_turn_the_motion_back(void **state) {
  graze_model *model = model_of("state x = 10; state v = -1; x' = v; v' = (0.01/x)^13", "");
  assert_close(last_cell(history_of(model, engine_of(state), 20), "v"), 1, 1e-9);
  model =
      model_of("state x = 1; state v; x' = v; v' = 1e-20/x^4 - 1; output energy = x + v^2/2", "");
  graze_table *history = history_of(model, engine_of(state), 10);
  assert_true(least_of(history, "x") > 0);
  assert_close(last_cell(history, "energy"), 1, 1e-6);
}

static void stiff_equations_are_handed_to_bdf(void **state) {
  (void)state;
  graze_model *model = model_of("state x; x' = -1e9*(x - sin(t)) + cos(t)", "");
  assert_close(last_cell(history_of(model, GRAZE_ENGINE_AUTO, 100), "x"), sin(100), 1e-11);
  assert_close(last_cell(history_of(model, GRAZE_ENGINE_CVODE, 100), "x"), sin(100), 1e-11);
}

static void failures_give_their_time_and_cause(void **state) {
  static const char *const cases[][3] = {
      {"state x = 1; x' = x^2", "at t = 1:", "blows up"},
      {"state x = 1; x' = 100*x", "at t = 3.4", "blows up"},
      {"state x = 1; x' = -0.5/x", "at t = 1:", "collapses"},
      {"state x; x' = sqrt(2 - t)", "at t = 2:", "finite"},
      {"state x; x' = 1/x", "at t = 0:", "x' is not a finite number"},
      {"state x = 1; x' = -1; when x falls: x = log(x - 1)", "at t = 1:", "not a finite number"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    graze_error error = failure_of(model_of(cases[i][0], ""), engine_of(state), 5);
    assert_int_equal(error.status, GRAZE_FAILED);
    assert_contains(error.message, cases[i][1]);
    assert_contains(error.message, cases[i][2]);
  }
}

static graze_table *last_cycles(const graze_model *model, double cycles, bool events) {
  graze_error error;
  graze_simulate_options options = graze_simulate_defaults();
  options.cycles = cycles;
  options.keep = 1;
  options.events = events;
  return kept(graze_simulate(model, &options, &error), &error);
}

static void accuracy_holds_over_a_million_cycles(void **state) {
  (void)state;
  /* Without damping, nothing forgets an error. x = |cos(t / 2)| has its impacts at odd times pi. */
  graze_model *model = model_of(
      "state x = 1; state v; period 2*pi; force F = impact(x, 1); x' = v; v' = F - x/4", "");
  graze_table *events = last_cycles(model, 1e6, true);
  assert_int_equal(graze_table_rows(events), 1);
  assert_close(cell(events, 0, "t"), (2e6 - 1) * PI, 1e-8);
  assert_close(cell(events, 0, "v"), -0.5, 1e-10);
  /* The orbit of Budd and Dux, whose impact speed is 20/3. */
  events = last_cycles(model_of("impact-oscillator", "c=0 omega=2 wall=0"), 1e6, true);
  assert_close(last_cell(events, "speed"), 20.0 / 3, 1e-12);
}

static const char *random_model(uint64_t *seed) {
  static const char *const terms[] = {
      "x^3",       "sin(x)",     "abs(v)*v",           "sign(v)",    "tanh(5*v)", "max(x, 0)",
      "atan(x*y)", "floor(2*x)", "if(y > 0.4, v, -w)", "x/(1 + y^2)"};
  static const char *const laws[] = {"impact(%s, 0.7)", "impact(%s, 0.1)", "spring(%s, 300, 2)",
                                     "hertz(%s, 2000, 0.3)"};
  double numbers[10];
  for (int i = 0; i < LENGTH_OF(numbers); i++) numbers[i] = random_between(seed, 0, 1);
  return text_of("state x; state v; state y = 0.5; state w; output gap = x + 0.3 - 0.2*sin(3*t)\n"
                 "force F = %s\nforce G = %s\nforce R = friction(w - 0.2, %f)\nx' = v; y' = w\n"
                 "v' = F - G - x + %f*cos(%f*t) - 0.3*%s\nw' = G + R - 2*y - %f - 0.2*%s",
                 text_of(laws[(int)(4 * numbers[0])], "gap"),
                 text_of(laws[(int)(4 * numbers[1])], "y - x"), numbers[2], 2 * numbers[3],
                 0.5 + 2 * numbers[4], terms[(int)(10 * numbers[5])], numbers[6],
                 terms[(int)(10 * numbers[7])]);
}

static void engines_agree_on_random_models(void **state) {
  (void)state;
  uint64_t seed = 1;
  for (int i = 0; i < 60; i++) {
    const char *text = random_model(&seed);
    graze_table *taylor = history_of(model_of(text, ""), GRAZE_ENGINE_TAYLOR, 8);
    graze_table *cvode = history_of(model_of(text, ""), GRAZE_ENGINE_CVODE, 8);
    check_close(last_cell(taylor, "x"), last_cell(cvode, "x"), 1e-7, text, __FILE__, __LINE__);
    check_close(last_cell(taylor, "w"), last_cell(cvode, "w"), 1e-7, text, __FILE__, __LINE__);
    assert_true(least_of(taylor, "F") > -1e-9 && least_of(cvode, "F") > -1e-9);
    if (strstr(text, "impact(gap"))
      assert_true(least_of(taylor, "gap") > -1e-12 && least_of(cvode, "gap") > -1e-11);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ON_BOTH_ENGINES(smooth_equations_give_their_closed_forms),
      ON_BOTH_ENGINES(units_of_any_size_are_as_accurate),
      ON_BOTH_ENGINES(steep_smooth_walls_turn_the_motion_back),
      cmocka_unit_test(stiff_equations_are_handed_to_bdf),
      ON_BOTH_ENGINES(failures_give_their_time_and_cause),
      cmocka_unit_test(accuracy_holds_over_a_million_cycles),
      cmocka_unit_test(engines_agree_on_random_models),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
