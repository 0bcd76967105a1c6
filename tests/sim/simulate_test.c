/* The rows of a time history. */
#include "tests/support.h"

static void times_increase_from_start_to_end(void **state) {
  graze_table *history =
      history_of(model_of("bouncing-ball", "amplitude=1.2 x=0 v=0"), engine_of(state), 19.3);
  assert_close(cell(history, 0, "t"), 0, 0);
  assert_close(last_cell(history, "t"), 19.3, 0);
  for (size_t row = 1; row < graze_table_rows(history); row++)
    assert_true(cell(history, row, "t") > cell(history, row - 1, "t"));
}

static void impulses_add_up_to_the_change_of_momentum(void **state) {
  graze_table *history =
      history_of(model_of("bouncing-ball", "amplitude=0 e=0.9 x=2 v=0"), engine_of(state), 20);
  double impulse = 0;
  for (size_t row = 0; row < graze_table_rows(history); row++)
    impulse += cell(history, row, "F_impulse");
  assert_close(last_cell(history, "v"), impulse - 20, 1e-11);
}

static void short_contact_shows_its_peak_force(void **state) {
  graze_model *model =
      model_of("state x = 1; state v = -1; force F = spring(x, 1e8, 0); x' = v; v' = F", "");
  assert_close(greatest_of(history_of(model, engine_of(state), 5), "F"), 1e4, 100);
}

static void step_gives_an_even_grid(void **state) {
  graze_error error;
  graze_simulate_options options = graze_simulate_defaults();
  options.engine = engine_of(state);
  options.time = 10.1;
  options.skip = 4;
  options.step = 0.25;
  graze_model *model =
      model_of("state x = 1; state v; force F = impact(x, 1); x' = v; v' = F - x", "");
  graze_table *history = kept(graze_simulate(model, &options, &error), &error);
  assert_int_equal(graze_table_rows(history), 26);
  for (int row = 0; row < 26; row++) {
    double time = row < 25 ? 4 + 0.25 * row : 10.1;
    assert_close(cell(history, row, "t"), time, 0);
    assert_close(cell(history, row, "x"), fabs(cos(time)), 1e-12);
  }
}

static void options_of_an_earlier_release_still_work(void **state) {
  (void)state;
  graze_error error;
  graze_simulate_options options;
  memset(&options, 0x7F, sizeof options);
  options.size = offsetof(graze_simulate_options, cycles);
  options.time = 2;
  graze_model *model = model_of("state x; x' = 3", "");
  assert_close(last_cell(kept(graze_simulate(model, &options, &error), &error), "x"), 6, 1e-13);
  options.size = 0;
  assert_null(graze_simulate(model, &options, &error));
  assert_contains(error.message, "graze_simulate_defaults");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      ON_BOTH_ENGINES(times_increase_from_start_to_end),
      ON_BOTH_ENGINES(impulses_add_up_to_the_change_of_momentum),
      ON_BOTH_ENGINES(short_contact_shows_its_peak_force),
      ON_BOTH_ENGINES(step_gives_an_even_grid),
      cmocka_unit_test(options_of_an_earlier_release_still_work),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
