/* Events that other solvers get wrong, and the beam's events. The expected values are closed forms,
 * or come from an independent solver in extended precision. */
#include "tests/support.h"

static const char ball[] = "param g = 9.81; param e = 0.9; state x = 1; state v = 0\n"
                           "force F = impact(x, e); x' = v; v' = F - g";

static void shallow_contact_is_found_from_any_phase(void **state) {
  const char *sine = "param wall = 1; param phase = 0; state x = sin(phase); state v = cos(phase)\n"
                     "force F = impact(wall - x, 1); x' = v; v' = -x - F";
  for (int i = 0; i < 40; i++) {
    double phase = 1.5 - 0.11 * i, time = PI / 2 - phase + 1;
    graze_model *model = model_of(sine, text_of("phase=%.17g wall=0.99999999", phase));
    graze_table *events = events_of(model, engine_of(state), time);
    assert_string_equal(words_of(events, "event"), "impact");
    /* An error of 1e-13 in x moves both by 1e-13 / 1.4e-4. */
    assert_close(cell(events, 0, "t") + phase, 1.57065490544, 2e-9);
    assert_close(cell(events, 0, "v"), 1.41421356e-4, 2e-9);
    model = model_of(sine, text_of("phase=%.17g wall=1.00000001", phase));
    assert_int_equal(graze_table_rows(events_of(model, engine_of(state), time + 20)), 0);
  }
}

static void three_zeros_within_one_step(void **state) {
  graze_model *model = model_of("let s = t - 8; state y = -120; state n = 0; n' = 0\n"
                                "y' = 3*s^2 + 12*s - 4; when y crosses: n = n + 1",
                                "");
  graze_table *events = events_of(model, engine_of(state), 1e5);
  assert_string_equal(words_of(events, "event"), "reset reset reset");
  for (int i = 0; i < 3; i++) assert_close(cell(events, i, "t") - 8, -6 + 4 * i, 1e-10);
}

static void ball_chatters_to_rest_and_stays(void **state) {
  graze_table *events = events_of(model_of(ball, ""), engine_of(state), 1000);
  assert_close(cell(events, 0, "t"), 0.45152364098573, 1e-12);
  assert_close(cell(events, 1, "t"), 1.26426619476005, 1e-12);
  assert_string_equal(word(events, graze_table_rows(events) - 1, "event"), "stick");
  assert_close(last_cell(events, "t"), 8.578949178729, 1e-9);
  graze_table *history = history_of(model_of(ball, ""), engine_of(state), 1000);
  assert_true(least_of(history, "x") > -1e-14);
  assert_close(last_cell(history, "x"), 0, 1e-14);
  assert_close(last_cell(history, "v"), 0, 1e-14);
  assert_close(last_cell(history, "F"), 9.81, 1e-14);
}

static void ball_leaving_the_floor_does_not_strike_it(void **state) {
  graze_table *events = events_of(model_of(ball, "x=0 v=1 g=1 e=1"), engine_of(state), 2001);
  assert_int_equal(graze_table_rows(events), 1000);
  for (int i = 0; i < 3; i++) assert_close(cell(events, i, "t"), 2 * (i + 1), 1e-12);
  assert_close(last_cell(events, "v"), -1, 1e-10);
}

static void resting_mass_is_released(void **state) {
  graze_model *model =
      model_of("state x; state v; force F = impact(x, 0.5); x' = v; v' = F + t - 1", "");
  graze_table *events = events_of(model, engine_of(state), 3);
  assert_string_equal(words_of(events, "event"), "release");
  assert_close(cell(events, 0, "t"), 1, 1e-12);
  assert_close(last_cell(history_of(model, engine_of(state), 3), "x"), 8.0 / 6, 1e-11);
}

static void two_balls_strike_at_once(void **state) {
  graze_model *model = model_of("state x = 5; state v; state y = 5; state w\n"
                                "force F = impact(x, 0.8); force G = impact(y, 0.8)\n"
                                "x' = v; v' = F - 10; y' = w; w' = G - 10",
                                "");
  graze_table *events = events_of(model, engine_of(state), 1.5);
  assert_string_equal(words_of(events, "source"), "F G");
  assert_close(cell(events, 0, "t"), 1, 1e-12);
  assert_close(cell(events, 1, "t"), 1, 1e-12);
  graze_table *history = history_of(model, engine_of(state), 1.5);
  assert_close(last_cell(history, "v"), 8 - 5, 1e-11);
  assert_close(last_cell(history, "w"), 8 - 5, 1e-11);
}

static void coulomb_oscillator_turns_twice_and_sticks(void **state) {
  graze_model *model =
      model_of("state x = 5.5; state v; force R = friction(v, 1); x' = v; v' = R - x", "");
  graze_table *events = events_of(model, engine_of(state), 100);
  assert_string_equal(words_of(events, "event"), "switch switch stick");
  const double turns[] = {-3.5, 1.5, 0.5};
  for (int i = 0; i < 3; i++) {
    assert_close(cell(events, i, "t"), (i + 1) * PI, 1e-10);
    assert_close(cell(events, i, "x"), turns[i], 1e-10);
  }
  assert_close(last_cell(history_of(model, engine_of(state), 1e6), "x"), 0.5, 1e-10);
}

static void filippov_motion_slides(void **state) {
  graze_model *model =
      model_of("state x = 1.5; state y = 1; x' = if(x > y, -2, 2); y' = if(x > y, 1.5, -3)", "");
  graze_table *events = events_of(model, engine_of(state), 1);
  assert_string_equal(words_of(events, "event"), "stick");
  assert_close(cell(events, 0, "t"), 1.0 / 7, 1e-13);
  assert_close(last_cell(history_of(model, engine_of(state), 1), "x"), 31.0 / 34, 1e-13);
}

static void damped_spring_lets_go_before_the_gap_opens(void **state) {
  graze_model *model =
      model_of("state x; state v = -1; force F = spring(x, 1e4, 40); x' = v; v' = F", "");
  graze_table *events = events_of(model, engine_of(state), 1);
  assert_string_equal(words_of(events, "event"), "contact release");
  assert_close(cell(events, 1, "t"), 0.0279535444, 1e-10);
  graze_table *history = history_of(model, engine_of(state), 1);
  assert_close(last_cell(history, "v"), 0.5717400276, 1e-10);
  assert_true(least_of(history, "F") > -1e-10);
}

static void hertz_contact_has_its_depth_and_duration(void **state) {
  graze_model *model =
      model_of("state x = 0.25; state v = -1; force F = hertz(x, 1e6, 0); x' = v; v' = F\n"
               "when v rises: v = v",
               "");
  graze_table *events = events_of(model, engine_of(state), 1);
  assert_string_equal(words_of(events, "event"), "contact reset release");
  assert_close(cell(events, 1, "x"), -4.352752816e-3, 1e-12);
  assert_close(cell(events, 2, "t") - cell(events, 0, "t"), 0.0128113493, 1e-10);
  assert_close(cell(events, 2, "v"), 1, 1e-10);
}

static void hard_beam_has_its_first_impacts(void **state) {
  const double times[] = {0.01878707119722, 0.05735220768895, 0.06357180904310, 0.10163239420239,
                          0.13077461841637, 0.16779337363636, 0.17536313521336};
  graze_table *events = events_of(model_of("beam-hard", "frequency=62"), engine_of(state), 0.18);
  assert_int_equal(graze_table_rows(events), LENGTH_OF(times));
  for (int i = 0; i < LENGTH_OF(times); i++) assert_close(cell(events, i, "t"), times[i], 1e-13);
}

static void soft_beam_has_its_first_contacts(void **state) {
  graze_model *model = model_of("beam-soft", "frequency=31");
  graze_table *events = events_of(model, engine_of(state), 0.075);
  assert_string_equal(words_of(events, "event"), "contact release contact");
  assert_close(cell(events, 0, "t"), 0.02285343821232, 1e-13);
  assert_close(cell(events, 1, "t"), 0.03470250122188, 1e-13);
  assert_close(cell(events, 2, "t"), 0.07351464049207, 1e-13);
  graze_table *history = history_of(model, engine_of(state), 6.0 / 31);
  assert_close(last_cell(history, "x"), 4.154111745e-5, 1e-14);
  assert_close(last_cell(history, "x_dot"), 0.08685999775, 1e-11);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ON_BOTH_ENGINES(shallow_contact_is_found_from_any_phase),
      ON_BOTH_ENGINES(three_zeros_within_one_step),
      ON_BOTH_ENGINES(ball_chatters_to_rest_and_stays),
      ON_BOTH_ENGINES(ball_leaving_the_floor_does_not_strike_it),
      ON_BOTH_ENGINES(resting_mass_is_released),
      ON_BOTH_ENGINES(two_balls_strike_at_once),
      ON_BOTH_ENGINES(coulomb_oscillator_turns_twice_and_sticks),
      ON_BOTH_ENGINES(filippov_motion_slides),
      ON_BOTH_ENGINES(damped_spring_lets_go_before_the_gap_opens),
      ON_BOTH_ENGINES(hertz_contact_has_its_depth_and_duration),
      ON_BOTH_ENGINES(hard_beam_has_its_first_impacts),
      ON_BOTH_ENGINES(soft_beam_has_its_first_contacts),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
