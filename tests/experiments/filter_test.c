#include "tests/support.h"

#include "experiments/signals/filter.h"

/* offset + drift t + sin(2 pi t + 1) + ripple sin(2 pi 30 t), worked out as it is read. */
typedef struct tone {
  waveform waveform;
  double offset, drift, ripple;
} tone;

static bool read_tone(waveform *self, long first, long count, double *values, graze_error *error) {
  const tone *tone = (const struct tone *)self;
  (void)error;
  assert_true(first >= 0 && first + count <= self->count);
  for (long i = 0; i < count; i++) {
    double t = (double)(first + i) / self->rate;
    values[i] =
        tone->offset + tone->drift * t + sin(2 * PI * t + 1) + tone->ripple * sin(60 * PI * t);
  }
  return true;
}

static tone tone_of(double cycles, double rate) {
  return (tone){.waveform = {"a", "m/s^2", MEASURES_ACCELERATION, lround(cycles * rate), 0, rate,
                             .read = read_tone}};
}

static double *filtered(tone *source, filter_plan plan) {
  graze_error error;
  waveform *result = waveform_filter(&source->waveform, plan, &error);
  double *values = malloc(source->waveform.count * sizeof *values);
  assert_true(result && values && waveform_read(result, 0, result->count, values, &error));
  waveform_free(result);
  return values;
}

/* Against the sine's own integral or derivative, as a share of that one's amplitude. */
static double worst_error(tone source, filter_plan plan, double margin) {
  double *values = filtered(&source, plan), worst = 0, rate = source.waveform.rate;
  long skipped = lround(margin * rate);
  for (long i = skipped; i < source.waveform.count - skipped; i++) {
    double expected = sin(2 * PI * (double)i / rate + 1 - plan.integrations * PI / 2);
    double error = fabs(values[i] * pow(2 * PI, plan.integrations) - expected);
    if (!(error <= worst)) worst = error;
  }
  free(values);
  return worst;
}

static void integrates_a_short_record_in_spite_of_offset_and_drift(void **state) {
  (void)state;
  for (int integrations = 0; integrations <= 2; integrations++)
    for (int i = 0; i < 2; i++) {
      tone source = tone_of(25, i ? 700 : 10);
      source.offset = 50;
      source.drift = 0.3;
      filter_plan plan = {0.1, 0, integrations};
      assert_close(worst_error(source, plan, filter_margin(plan)), 0, 1e-3);
      assert_close(worst_error(source, plan, 0), 0, 0.02);
    }
}

static void is_flat_from_three_times_the_highpass_to_half_of_nyquist(void **state) {
  (void)state;
  for (int integrations = -2; integrations <= 2; integrations++) {
    assert_close(worst_error(tone_of(80, 50), (filter_plan){1.0 / 3, 0, integrations}, 20), 0,
                 1e-3);
    assert_close(worst_error(tone_of(80, 3.7), (filter_plan){0.1, 0, integrations}, 20), 0, 1e-3);
  }
}

static void halves_a_tone_at_the_cut_off(void **state) {
  (void)state;
  assert_close(worst_error(tone_of(40, 200), (filter_plan){1, 0, 0}, 10), 0.5, 1e-3);
  assert_close(worst_error(tone_of(40, 200), (filter_plan){0, 1, 0}, 10), 0.5, 1e-3);
}

static void a_lowpass_takes_off_ripple(void **state) {
  (void)state;
  tone source = tone_of(40, 500);
  source.ripple = 0.5;
  filter_plan plan = {0, 5, 0};
  assert_close(worst_error(source, plan, 1), 0, 1e-4);
  assert_close(worst_error(source, plan, filter_margin(plan)), 0, 0.02);
}

/* The cut-off reaches over many blocks. */
static void does_not_depend_on_how_it_is_read(void **state) {
  (void)state;
  tone source = tone_of(100.01, 1000);
  source.offset = 9.81;
  filter_plan plan = {0.05, 40, 2};
  assert_close(worst_error(source, plan, filter_margin(plan)), 0, 1e-3);
  double *whole = filtered(&source, plan), part[300];
  graze_error error;
  waveform *result = waveform_filter(&source.waveform, plan, &error);
  uint64_t seed = 1;
  for (int i = 0; i < 40; i++) {
    long first = (long)random_between(&seed, 0, (double)result->count - 300);
    assert_true(waveform_read(result, first, 300, part, &error));
    assert_memory_equal(part, whole + first, sizeof part);
  }
  assert_string_equal(result->unit, "m");
  assert_int_equal(result->measures, MEASURES_DISPLACEMENT);
  waveform_free(result);
  free(whole);
}

static void refuses_bad_cut_offs(void **state) {
  (void)state;
  const struct {
    filter_plan plan;
    const char *message;
  } cases[] = {{{0, 50, 0}, "between 0 and 50 Hz"}, {{-1, 0, 0}, "highpass is -1 Hz"},
               {{5, 2, 0}, "below the lowpass"},    {{0, 0, 1}, "needs a highpass"},
               {{0.01, 0, 0}, "too low"},           {{NAN, 0, 0}, "must lie between"}};
  tone source = tone_of(10, 100);
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    graze_error error;
    assert_null(waveform_filter(&source.waveform, cases[i].plan, &error));
    assert_int_equal(error.status, GRAZE_BAD_INPUT);
    assert_contains(error.message, cases[i].message);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(integrates_a_short_record_in_spite_of_offset_and_drift),
      cmocka_unit_test(is_flat_from_three_times_the_highpass_to_half_of_nyquist),
      cmocka_unit_test(halves_a_tone_at_the_cut_off),
      cmocka_unit_test(a_lowpass_takes_off_ripple),
      cmocka_unit_test(does_not_depend_on_how_it_is_read),
      cmocka_unit_test(refuses_bad_cut_offs)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
