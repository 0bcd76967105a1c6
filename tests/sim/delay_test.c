/* Delays and control laws, against closed forms. */
#include "tests/diagrams.h"

static void delays_give_their_closed_forms(void **state) {
  (void)state;
  const struct {
    const char *model;
    double time, x;
  } cases[] = {
      /* By the method of steps, x is the sum of (-1)^k (t - k + 1)^k / k!. */
      {"state x = 1; x' = -delayed(x, 1)", 4, 1 - 4 + 9.0 / 2 - 8.0 / 6 + 1.0 / 24},
      {"state x = 1; x' = delayed(x, 1) + delayed(x, 0.5)", 1, 1 + 2 + 0.25},
      {"state x; state y = 2; y' = 1; x' = delayed(delayed(y^2, 1), 0.5)", 2.5, 6 + 19.0 / 3},
      {"state x; x' = delayed(cos(t), 2)", 3, 2 + sin(1)},
      {"param tau = 0; state x = 1; x' = -delayed(x, tau)", 1, exp(-1)},
      /* A relay with a delay swings between -1 and 1, with the period 4. */
      {"state x = 0.5; x' = -sign(delayed(x, 1))", 401.25, -0.75},
      /* The ball's velocity jumps at t = 1, and that comes round at 1.25 and switches. */
      {"state h = 0.5; state v; force F = impact(h, 1); h' = v; v' = F - 1; state x; x' = "
       "delayed(v, 0.25)",
       1.75, -0.125},
      {"state h = 0.5; state v; force F = impact(h, 1); h' = v; v' = F - 1; state x; x' = "
       "if(delayed(v, 0.25) > 0, 1, 0)",
       3, 1},
  };
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    double x =
        last_cell(history_of(model_of(cases[i].model, ""), GRAZE_ENGINE_AUTO, cases[i].time), "x");
    check_close(x, cases[i].x, 1e-10, cases[i].model, __FILE__, __LINE__);
  }
}

static void delayed_oscillation_decays_at_its_characteristic_root(void **state) {
  (void)state;
  /* s = -1 + i pi solves s = a + b exp(-s / 2) for these a and b. */
  graze_model *model = model_of("state x = 1; x' = -x - pi*exp(-0.5)*delayed(x, 0.5)", "");
  graze_table *early = history_of(model, GRAZE_ENGINE_AUTO, 10.3),
              *late = history_of(model, GRAZE_ENGINE_AUTO, 12.3);
  assert_close(last_cell(late, "x") / last_cell(early, "x"), exp(-2), 1e-8);
}

/* Its switches read the past across the seams that earlier switches left. */
static void saturated_delayed_law_runs_to_its_end(void **state) {
  (void)state;
  graze_law_options law = {sizeof law, "u=0.2*(delayed(v,6)-v)", .saturation = 0.01};
  graze_model *closed = graze_model_with_law(model_of("duffing", "amplitude=0.328"), &law, NULL);
  graze_table *history = history_of(closed, GRAZE_ENGINE_AUTO, 80);
  assert_close(last_cell(history, "t"), 80, 0);
  for (size_t row = 0; row < graze_table_rows(history); row++)
    assert_true(fabs(cell(history, row, "u")) <= 0.01 + 1e-12);
  graze_model_free(closed);
}

static void followed_sweep_keeps_its_past(void **state) {
  (void)state;
  graze_model *model = model_of("param a = 1; state x = 1; period 2; x' = -a*delayed(x, 1)", "");
  graze_table *strobe = DIAGRAM(model, {"a", 1, 1, 2}, .cycles = 1, .start = GRAZE_START_FOLLOW);
  assert_close(cell(strobe, 1, "x"), 5.0 / 24, 1e-9);
}

static void analyses_that_cannot_treat_a_delay_say_so(void **state) {
  (void)state;
  graze_model *model = model_of("state x = 1; period 1; x' = -delayed(x, 1)", "");
  assert_contains(failure_of(model, GRAZE_ENGINE_TAYLOR, 1).message, "cannot treat a delay");
  assert_null(graze_orbit_find(model, &(graze_orbit_options){.size = sizeof(graze_orbit_options)},
                               &last_error));
  assert_contains(last_error.message, "test:1:30: this analysis cannot treat a delay");
  assert_null(graze_lyapunov(
      model, &(graze_lyapunov_options){.size = sizeof(graze_lyapunov_options)}, &last_error));
  assert_int_equal(last_error.status, GRAZE_BAD_INPUT);
  assert_contains(
      failure_of(model_of("state x; x' = delayed(x, -1)", ""), GRAZE_ENGINE_AUTO, 1).message,
      "must be positive");
}

static double closed_loop_at(graze_law_options law, graze_engine engine, double time) {
  law.size = sizeof law;
  graze_model *closed =
      graze_model_with_law(model_of("input u; state x; x' = u", "x=1"), &law, &last_error);
  if (!closed) fail_msg("%s", last_error.message);
  double x = last_cell(history_of(closed, engine, time), "x");
  graze_model_free(closed);
  return x;
}

static void laws_saturate_hold_and_lag(void **state) {
  graze_engine engine = engine_of(state);
  assert_close(closed_loop_at((graze_law_options){.law = "u = -g*x; param g = 2"}, engine, 1),
               exp(-2), 1e-12);
  assert_close(closed_loop_at((graze_law_options){.law = "u=-x", .saturation = 0.5}, engine, 2),
               0.5 * exp(-1), 1e-12);
  assert_close(closed_loop_at((graze_law_options){.law = "u=-x", .switch_on = 3}, engine, 4),
               exp(-1), 1e-12);
  assert_close(closed_loop_at((graze_law_options){.law = "u=-x", .sample_period = 0.25}, engine, 1),
               pow(0.75, 4), 1e-12);
  /* The samples 1, 1, 0.875 and 0.625 take effect at 0.375, 0.625, 0.875 and 1.125. */
  assert_close(
      closed_loop_at((graze_law_options){.law = "u=-x", .sample_period = 0.25, .latency = 0.375},
                     engine, 1.375),
      1 - 0.25 * (1 + 1 + 0.875 + 0.625), 1e-12);
  assert_close(
      closed_loop_at((graze_law_options){.law = "u=-x", .sample_period = 0.25, .latency = 0.25},
                     engine, 1),
      1 - 0.25 * 2.75, 1e-12);
  assert_close(
      closed_loop_at((graze_law_options){.law = "u=-x", .latency = 1}, GRAZE_ENGINE_AUTO, 2), -0.5,
      1e-11);
}

static void wrong_laws_are_named(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"u=-k*qq", "in the law: unknown name 'qq'; did you mean 'q'?"},
      {"w=1", "unknown name 'w'"},
      {"k=1", "declared with 'param'"},
      {"-q", "INPUT=EXPRESSION"},
      {"u=u", "in terms of itself"},
      {"u=1; u=2", "already declared"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    graze_law_options law = graze_law_defaults();
    law.law = cases[i][0];
    assert_null(graze_model_with_law(model_of("beam-hard", ""), &law, &last_error));
    assert_contains(last_error.message, cases[i][1]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(delays_give_their_closed_forms),
      cmocka_unit_test(delayed_oscillation_decays_at_its_characteristic_root),
      cmocka_unit_test(saturated_delayed_law_runs_to_its_end),
      cmocka_unit_test(followed_sweep_keeps_its_past),
      cmocka_unit_test(analyses_that_cannot_treat_a_delay_say_so),
      ON_BOTH_ENGINES(laws_saturate_hold_and_lag),
      cmocka_unit_test(wrong_laws_are_named),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
