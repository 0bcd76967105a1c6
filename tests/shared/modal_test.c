/* The modal analyses, on files from labs. */
#include "tests/experiments/vibrations.h"

static graze_source shared_source(const char *name, const char *response) {
  const char *shared = getenv("GRAZE_SHARED");
  graze_source source = graze_source_defaults();
  source.path = text_of("%s/recordings/%s", shared ? shared : "../shared", name);
  source.response.name = response;
  return source;
}

static double complex value_in(const graze_table *table, size_t row) {
  return cell(table, row, "real") + I * cell(table, row, "imaginary");
}

static size_t row_nearest(const graze_table *table, double frequency) {
  size_t best = 0;
  for (size_t row = 0; row < graze_table_rows(table); row++)
    if (fabs(cell(table, row, "frequency_hz") - frequency) <
        fabs(cell(table, best, "frequency_hz") - frequency))
      best = row;
  return best;
}

static void the_listed_modes_rebuild_the_tool_tips(void **state) {
  (void)state;
  for (const char *axis = "XY"; *axis; axis++) {
    graze_source source = shared_source(text_of("frf/tooltip_%c.frf", *axis), NULL);
    graze_table *frf = analysed(source, options_for(GRAZE_ANALYSIS_FRF));
    graze_table *table = analysed(source, options_for(GRAZE_ANALYSIS_MODES));
    assert_int_equal(graze_table_rows(table), 2);
    known_mode modes[2];
    for (int k = 0; k < 2; k++)
      modes[k] = (known_mode){cell(table, k, "frequency_hz"), cell(table, k, "damping_ratio"),
                              cell(table, k, "stiffness")};
    for (size_t row = 0; row < graze_table_rows(frf); row++)
      assert_close(
          cabs(known_receptance(modes, 2, cell(frf, row, "frequency_hz")) / value_in(frf, row) - 1),
          0, 1e-8);
  }
}

/* The file's signals are of one tap, whose start is cut off, and its FRF is the analyser's average.
 * They differ by a factor of about 1.4 (by a plain ratio of transforms), so shapes are compared.
 * That starts above the mode at 34 Hz, which rings on past the analyser's unwindowed block. */
static void a_tap_agrees_with_the_analyser(void **state) {
  (void)state;
  graze_source stored = shared_source("mat/tap_test_case1.mat", "Hf_chan_2");
  graze_source tap = shared_source("mat/tap_test_case1.mat", "Time_chan_2");
  tap.force.name = "Time_chan_1";
  graze_table *theirs = analysed(stored, options_for(GRAZE_ANALYSIS_FRF));
  graze_table *ours = analysed(tap, options_for(GRAZE_ANALYSIS_FRF));
  double complex product = 0;
  double their_power = 0, our_power = 0;
  for (size_t row = 200; row < 1100; row++) {
    double complex their = value_in(theirs, row), our = value_in(ours, row - 1);
    assert_close(cell(ours, row - 1, "frequency_hz"), cell(theirs, row, "frequency_hz"), 0.02);
    product += our * conj(their);
    their_power += pow(cabs(their), 2), our_power += pow(cabs(our), 2);
  }
  assert_close(creal(product) / sqrt(their_power * our_power), 1, 0.01);

  graze_table *fits[] = {analysed(stored, options_for(GRAZE_ANALYSIS_MODES)),
                         analysed(tap, options_for(GRAZE_ANALYSIS_MODES)),
                         analysed(tap, options_for(GRAZE_ANALYSIS_RING_DOWN))};
  double damping = cell(fits[0], row_nearest(fits[0], 212), "damping_ratio");
  for (int i = 0; i < 3; i++) {
    size_t row = row_nearest(fits[i], 212);
    assert_close(cell(fits[i], row, "frequency_hz"), 212.1875, 0.3125 / 2);
    assert_close(cell(fits[i], row, "damping_ratio"), damping, 0.03 * damping);
  }
}

static void the_peaks_of_a_noisy_frf_are_found(void **state) {
  (void)state;
  graze_table *table =
      analysed(shared_source("uff/frf_26_records.uff", "3"), options_for(GRAZE_ANALYSIS_MODES));
  const double peaks[] = {2.47, 2.94, 3.5, 4.14, 4.63, 11.8};
  for (int i = 0; i < LENGTH_OF(peaks); i++)
    assert_close(cell(table, row_nearest(table, peaks[i]), "frequency_hz"), peaks[i], 0.06);
  assert_true(cell(table, 0, "frequency_hz") > 2);
}

/* Each tap is a rattle of some twenty samples, far above half the rate. */
static void taps_that_were_sampled_too_slowly_are_refused(void **state) {
  (void)state;
  for (const char *axis = "xyz"; *axis; axis++)
    assert_contains(refusal_of(shared_source("csv/cnc_tap_test.csv", text_of("accel_%c_g", *axis)),
                               options_for(GRAZE_ANALYSIS_RING_DOWN)),
                    "too slow a rate");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_listed_modes_rebuild_the_tool_tips),
      cmocka_unit_test(a_tap_agrees_with_the_analyser),
      cmocka_unit_test(the_peaks_of_a_noisy_frf_are_found),
      cmocka_unit_test(taps_that_were_sampled_too_slowly_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
