/* Models beside recordings: a linear rig in closed form, and the soft beam. */
#include "tests/shell.h"

static const char LINEAR[] = "param omega = 100 [rad/s]\nparam zeta = 0.05\nparam push = 1000\n"
                             "state x = 0 [mm]\nstate v = 0 [mm/s]\nperiod 2*pi/omega\n"
                             "x' = v\nv' = push*cos(omega*t) - 2*zeta*100*v - 1e4*x\n";

static double amplitude_at(double omega, double zeta) {
  return 1 / hypot(1e4 - omega * omega, 2 * zeta * 100 * omega);
}

/* Its displacement in metres with an offset, its acceleration, and the drive. */
static graze_source linear_rig(void) {
  graze_source source = graze_source_defaults();
  source.path = scratch("linear.csv");
  FILE *file = fopen(source.path, "w");
  fputs("time (s),laser (m),tip (g),drive\n", file);
  double angle = 0;
  for (int i = 0; i < 18000; i++) {
    double omega = 80 + 20 * floor(i / 6000.0),
           x = amplitude_at(omega, 0.05) * cos(angle - atan2(10 * omega, 1e4 - omega * omega));
    fprintf(file, "%.3f,%.9g,%.9g,%.9g\n", i / 1e3, x + 0.01, 0.3 - omega * omega * x / 9.80665,
            sin(angle));
    angle += omega / 1e3;
  }
  fclose(file);
  return source;
}

static graze_table *comparison_of(const graze_model *model, graze_source source,
                                  bool bifurcations) {
  graze_compare_options options = graze_compare_defaults();
  options.bifurcations = bifurcations;
  graze_error error;
  return kept(graze_compare(model, &source, &options, &error), &error);
}

static void the_amplitude_error_is_that_of_the_closed_forms(void **state) {
  (void)state;
  graze_source source = linear_rig();
  graze_table *table = comparison_of(model_of(LINEAR, "zeta=0.1"), source, false);
  assert_int_equal(graze_table_rows(table), 3);
  for (int i = 0; i < 3; i++) {
    double omega = 80 + 20 * i;
    assert_close(cell(table, i, "frequency"), omega / (2 * PI), 1e-3);
    assert_close(cell(table, i, "agree"), 1, 0);
    assert_close(cell(table, i, "amplitude_error"),
                 amplitude_at(omega, 0.1) / amplitude_at(omega, 0.05) - 1, 2e-3);
    assert_close(cell(table, i, "offset"), 0.01, 1e-5);
  }
}

static void an_accelerometer_is_compared_as_a_displacement(void **state) {
  (void)state;
  graze_source source = linear_rig();
  source.response.name = "tip";
  graze_compare_options options = graze_compare_defaults();
  graze_error error;
  assert_null(graze_compare(model_of(LINEAR, ""), &source, &options, &error));
  assert_contains(error.message, "has nothing in m/s^2");
  source.quantity = GRAZE_AS_DISPLACEMENT;
  source.highpass = 4;
  source.time = 6;
  assert_close(cell(comparison_of(model_of(LINEAR, ""), source, false), 0, "amplitude_error"), 0,
               5e-3);
}

/* The doubling is at 32.69 Hz (Long, 2006). Making the beam 1 % faster moves it by as much. */
static void the_soft_beam_doubles_within_a_step_and_its_shift_is_measured(void **state) {
  (void)state;
  output_of("graze record beam-soft --sweep frequency=35.9:32.4:36 --noise 2% --rate 2000 "
            "--channels x,drive -o soft.wav");
  graze_source source = graze_source_defaults();
  source.path = scratch("soft.wav");
  const char *faster = text_of("m=%.9g a2=%.9g c=%.9g cc=%.9g", 1.75 / 1.0201, -45.8 / 1.0201,
                               0.79 / 1.01, 5.99 / 1.01);
  graze_table *changes = comparison_of(model_of("beam-soft", faster), source, true);
  assert_string_equal(word(changes, 0, "change"), "doubling");
  assert_string_equal(word(changes, 0, "to"), "period 4");
  assert_close(cell(changes, 0, "measured"), 32.69, 0.1);
  assert_close(cell(changes, 0, "shift"), 0.3269, 0.1);
}

/* Its contact force first dips to zero, and splits in two, at 31.757 Hz. */
static void grazing_is_marked_where_a_contact_is_born(void **state) {
  (void)state;
  output_of("graze record beam-soft --sweep frequency=35.9:31.7:43 --rate 2000 -o graze.wav");
  graze_source source = graze_source_defaults();
  source.path = scratch("graze.wav");
  graze_analyze_options options = graze_analyze_defaults();
  options.analysis = GRAZE_ANALYSIS_SUMMARY;
  graze_error error;
  graze_table *summary = kept(graze_analyze(&source, &options, &error), &error);
  int marked = 0;
  for (size_t row = 0; row < graze_table_rows(summary); row++)
    if (cell(summary, row, "near_grazing") == 1) {
      marked++;
      assert_close(cell(summary, row, "frequency"), 31.757, 0.1);
    }
  assert_int_equal(marked, 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_amplitude_error_is_that_of_the_closed_forms),
      cmocka_unit_test(an_accelerometer_is_compared_as_a_displacement),
      cmocka_unit_test(the_soft_beam_doubles_within_a_step_and_its_shift_is_measured),
      cmocka_unit_test(grazing_is_marked_where_a_contact_is_born),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
