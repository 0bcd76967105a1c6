/* Closed loops and their design. The doublings come from an independent solver in extended
 * precision. */
#include "tests/diagrams.h"

static graze_model *with_law(const char *source, const char *settings, const char *text) {
  graze_law_options law = graze_law_defaults();
  law.law = text;
  graze_model *closed = graze_model_with_law(model_of(source, settings), &law, &last_error);
  if (!closed) fail_msg("%s", last_error.message);
  return closed;
}

static void laws_of_long_move_the_doublings(void **state) {
  (void)state;
  const double doublings[2][4] = {{37.216187, 65.050667, 93.026640, 121.029107},
                                  {30.388598, 53.115255, 75.957426, 98.821183}};
  for (int i = 0; i < 8; i++) {
    double expected = doublings[i / 4][i % 4];
    graze_model *closed = with_law("beam-hard", "", i < 4 ? "u=-0.2*k*abs(q)" : "u=0.2*k*abs(q)");
    graze_table *branch =
        CONTINUE(closed, {"frequency", expected - 4, expected + 0.3, 20}, .depth = -1);
    size_t row = 0;
    while (strcmp(word(branch, row, "point"), "flip") != 0) row++;
    assert_close(cell(branch, row, "frequency"), expected, 1e-6);
    graze_model_free(closed);
  }
}

static void gain_puts_a_point_where_it_is_wanted(void **state) {
  (void)state;
  graze_model *closed = with_law("beam-hard", "", "u=-g*k*abs(q); param g=0");
  graze_table *design = CONTROL(closed, GRAZE_CONTROL_GAIN, {"g", -1, 1, 0},
                                {"frequency", 55, 70, 20}, "flip", 65.050667);
  assert_close(cell(design, 0, "gain"), 0.2, 1e-7);
  assert_true(hypot(cell(design, 0, "multiplier_re"), cell(design, 0, "multiplier_im")) < 1);
  graze_model_free(closed);
  /* At resonance the free orbit grazes when the amplitude equals the total damping. */
  closed = with_law("impact-oscillator", "", "u=-g*v; param g=0");
  design = CONTROL(closed, GRAZE_CONTROL_GAIN, {"g", 0, 1, 0}, {"amplitude", 0.05, 0.4, 20},
                   "grazing", 0.3);
  assert_close(cell(design, 0, "gain"), 0.2, 1e-9);
  graze_control_options too_weak = {
      sizeof too_weak, .gain = {"g", 0, 0.1, 0}, {"amplitude", 0.05, 0.4, 20}, "grazing", 0.3};
  assert_null(graze_control_design(closed, &too_weak, &last_error));
  assert_contains(last_error.message, "it got as far as 0.2,");
  graze_model_free(closed);
}

static void ogy_brings_the_beam_from_chaos_with_dying_effort(void **state) {
  (void)state;
  graze_table *design = CONTROL(model_of("beam-hard", "frequency=112"), GRAZE_CONTROL_OGY,
                                .vary = "amplitude", .period = 4);
  assert_true(cell(design, 0, "open_loop_multiplier") > 1);
  assert_true(hypot(cell(design, 0, "multiplier_re"), cell(design, 0, "multiplier_im")) < 1);
  assert_true(cell(design, 0, "effort_peak") <= 0.05 * 0.074e-3);
  assert_true(cell(design, 0, "effort_final") < 1e-6 * cell(design, 0, "effort_peak"));
}

static void orbit_that_cannot_be_held_gets_a_reason(void **state) {
  (void)state;
  /* The simulation stays on x = 0, whose multiplier is exp(0.2 pi). The parameter b cannot reach x.
   */
  graze_model *saddle = model_of(
      "param b = 1; input u; state x; state y; period 2*pi; x' = 0.1*x + u; y' = b*cos(t) - y", "");
  graze_control_options options = {sizeof options, GRAZE_CONTROL_OGY, .vary = "b"};
  assert_null(graze_control_design(saddle, &options, &last_error));
  assert_contains(last_error.message, "'b' has no effect on an unstable direction");
  options = (graze_control_options){
      sizeof options, GRAZE_CONTROL_PYRAGAS, {NULL, 0, 2, 5}, .signal = "x"};
  assert_null(graze_control_design(saddle, &options, &last_error));
  assert_contains(last_error.message, "odd number");
  assert_null(graze_control_design(model_of("duffing", "amplitude=0.1"), &options, &last_error));
  assert_contains(last_error.message, "nothing to stabilise");
}

/* x and y turn half a turn a period, and grow at the rate 0.05. At the edge of stability the
 * delayed x is -x, so the feedback is -2 K x, and it cancels the growth 0.05 + 0.05 at about K =
 * 0.05. */
static void pyragas_range_begins_where_it_should(void **state) {
  (void)state;
  graze_model *model = model_of("input u; state x; state y; state z; period 2*pi\n"
                                "x' = 0.05*x - y/2 + u; y' = x/2 + 0.05*y; z' = cos(t) - z",
                                "");
  graze_table *design = CONTROL(model, GRAZE_CONTROL_PYRAGAS, {NULL, 0, 0.2, 5}, .signal = "x");
  assert_close(cell(design, 0, "multiplier"), exp(0.1 * PI), 1e-3);
  assert_string_equal(text_of("%g%g", cell(design, 0, "stable"), cell(design, 2, "stable")), "01");
  assert_close(strtod(graze_table_note(design, 0) + strlen("gains from "), NULL), 0.05, 0.005);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(laws_of_long_move_the_doublings),
      cmocka_unit_test(gain_puts_a_point_where_it_is_wanted),
      cmocka_unit_test(ogy_brings_the_beam_from_chaos_with_dying_effort),
      cmocka_unit_test(orbit_that_cannot_be_held_gets_a_reason),
      cmocka_unit_test(pyragas_range_begins_where_it_should),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
