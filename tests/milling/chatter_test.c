/* Chatter in simulated recordings: sums of known lines, and a milling cut stepped in time. */
#include "tests/recordings.h"
#include "tests/shell.h"

#include <complex.h>

enum { RATE = 8000, MOST_SAMPLES = 10 * RATE };
static double samples[MOST_SAMPLES];

static const char *saved(int count, int rate) {
  static byte_list file;
  file.size = 0;
  put_bytes(&file, "RIFF", 4), put_unsigned(&file, 36 + 8 * (uint64_t)count, 4);
  put_bytes(&file, "WAVEfmt ", 8), put_unsigned(&file, 16, 4);
  put_unsigned(&file, 3, 2), put_unsigned(&file, 1, 2), put_unsigned(&file, rate, 4);
  put_unsigned(&file, 8 * (uint64_t)rate, 4), put_unsigned(&file, 8, 2), put_unsigned(&file, 64, 2);
  put_bytes(&file, "data", 4), put_unsigned(&file, 8 * (uint64_t)count, 4);
  for (int i = 0; i < count; i++) put_double(&file, samples[i]);
  return write_file("cut.wav", file.bytes, file.size);
}

/* Amplitudes are in units of the first tooth harmonic's. */
typedef struct sound {
  double rpm, seconds, idle, wander, runout, noise;
  int teeth;
  double chatter_hz, chatter, onset, decay;
  double hum_hz, hum;
  double resonance_hz, resonance; /* the rms of noise through a mode with 1.5 % damping */
} sound;

static const char *recorded(sound sound) {
  uint64_t seed = 7;
  int count = (int)(sound.seconds * RATE);
  double angle = 0, turn = 2 * PI * sound.resonance_hz / RATE;
  double complex mode = 0, pole = cexp((I - 0.015) * turn);
  for (int i = 0; i < count; i++) {
    double time = (double)i / RATE, cut = 0;
    angle += 2 * PI * sound.rpm / 60 * (1 + sound.wander * sin(1.3 * time)) / RATE;
    double complex spin = cexp(I * angle), harmonic = 1;
    for (int k = 1; k <= 5 * sound.teeth; k++) {
      harmonic *= spin;
      cut += cimag(harmonic) * (k % sound.teeth ? sound.runout / sqrt(k) : (double)sound.teeth / k);
    }
    if (time >= sound.onset)
      cut += sound.chatter * exp(-sound.decay * time) * sin(2 * PI * sound.chatter_hz * time);
    mode = pole * mode + random_between(&seed, -1, 1);
    cut += sound.resonance * sqrt(12 * 0.015 * turn) * creal(mode);
    bool cutting = time >= sound.idle && time <= sound.seconds - sound.idle;
    samples[i] = (cutting ? cut : 0) + sound.hum * sin(2 * PI * sound.hum_hz * time) +
                 sound.noise * random_between(&seed, -1, 1);
  }
  return saved(count, RATE);
}

static const graze_table *judged(const char *path, double rpm, int teeth) {
  graze_source source = graze_source_defaults();
  graze_chatter_options options = graze_chatter_defaults();
  graze_error error;
  source.path = path, options.speed_rpm = rpm, options.teeth = teeth;
  return kept(graze_chatter(&source, &options, &error), &error);
}

static const graze_table *heard(sound sound, double stated) {
  return judged(recorded(sound), stated, sound.teeth);
}

static void assert_stable(const graze_table *table) {
  assert_string_equal(word(table, 0, "verdict"), "stable");
  assert_true(isnan(cell(table, 0, "chatter_hz")));
}

static void assert_chatter(const graze_table *table, const char *kind, double frequency,
                           double tolerance) {
  assert_string_equal(word(table, 0, "verdict"), "chatter");
  assert_string_equal(word(table, 0, "kind"), kind);
  assert_close(cell(table, 0, "chatter_hz"), frequency, tolerance);
}

static const sound plain = {.rpm = 5000, .seconds = 4, .runout = 0.3, .noise = 0.3, .teeth = 4};

static void a_tone_between_the_harmonics_is_measured(void **state) {
  (void)state;
  sound sound = plain;
  sound.chatter_hz = 1130, sound.chatter = 0.5, sound.onset = 1.5;
  const graze_table *table = heard(sound, 5090);
  assert_chatter(table, "hopf", 1130, 0.5);
  assert_close(cell(table, 0, "speed_rpm"), 5000, 2);
  assert_close(cell(table, 0, "chatter_ratio"), 0.5, 0.02);
  assert_close(cell(table, 0, "onset_s"), 1.5, 0.15);
  assert_close(cell(table, 0, "try_slower_rpm"), 60 * 1130.0 / 4 / 4, 3);
  assert_close(cell(table, 0, "try_faster_rpm"), 60 * 1130.0 / 4 / 3, 3);
  assert_contains(output_of("graze mill chatter cut.wav teeth=4 speed=5000 max_speed=4000rpm"),
                  ",3390,\n");
}

static void a_tone_that_towers_is_chatter_even_on_a_harmonic(void **state) {
  (void)state;
  sound sound = plain;
  sound.chatter_hz = 13 * 5000.0 / 60, sound.chatter = 6;
  const graze_table *table = heard(sound, 5000);
  assert_chatter(table, "hopf", sound.chatter_hz, 0.5);
  assert_contains(all_notes(table), "lies on a harmonic");
}

static void a_wandering_spindle_is_followed(void **state) {
  (void)state;
  sound sound = plain;
  sound.wander = 0.015;
  assert_stable(heard(sound, 5000));
  sound.chatter_hz = 1130, sound.chatter = 0.5;
  assert_chatter(heard(sound, 5000), "hopf", 1130, 0.5);
}

static void other_tones_are_not_chatter(void **state) {
  (void)state;
  sound sound = plain;
  sound.hum_hz = 50, sound.hum = 2;
  assert_contains(all_notes(heard(sound, 5000)), "mains");
  sound.hum_hz = 713, sound.idle = 0.7;
  const graze_table *table = heard(sound, 5000);
  assert_stable(table);
  assert_contains(all_notes(table), "713 Hz is not taken for chatter: it is there when");
  sound.chatter_hz = 1130, sound.chatter = 0.5;
  assert_chatter(heard(sound, 5000), "hopf", 1130, 0.5);
}

static void resonance_and_ringing_are_not_chatter(void **state) {
  (void)state;
  sound sound = plain;
  sound.resonance = 1;
  for (int i = 0; i < 3; i++) sound.resonance_hz = 620 + 420 * i, assert_stable(heard(sound, 5000));
  sound = plain;
  sound.chatter_hz = 1130, sound.chatter = 2, sound.decay = 1;
  assert_stable(heard(sound, 5000));
}

static void a_wrong_or_missing_speed_is_found(void **state) {
  (void)state;
  sound sound = plain;
  for (int i = 0; i < 2; i++, sound.runout = 0) {
    const graze_table *table = heard(sound, 6400);
    assert_stable(table);
    assert_contains(all_notes(table), "6400 rpm does not fit the signal; about 5000 rpm does");
    assert_close(cell(judged(scratch("cut.wav"), 0, 4), 0, "speed_rpm"), 5000, 2);
  }
}

static void a_flip_is_told_from_runout_where_it_can_be(void **state) {
  (void)state;
  sound sound = plain;
  sound.chatter_hz = 2.5 * 4 * 5000 / 60, sound.chatter = 2;
  assert_chatter(heard(sound, 5000), "flip", sound.chatter_hz, 0.5);
  sound.teeth = 2, sound.chatter_hz = 3.5 * 2 * 5000 / 60, sound.chatter = 0.6, sound.runout = 0.1;
  const graze_table *table = heard(sound, 5000);
  assert_stable(table);
  assert_contains(all_notes(table), "cannot be told from runout");
  sound.onset = 2;
  assert_chatter(heard(sound, 5000), "flip", sound.chatter_hz, 0.5);
}

/* One mode of 900 Hz, struck once a tooth by a short cut: the velocity jumps by
 * gain * omega * max(0, 1 + x(t - tau) - x(t)). Records -x, and the linear map's
 * largest multiplier, from the recurrence y[n+1] - 2 r cos(a) y[n] + r^2 y[n-1] =
 * -gain r sin(a) (y[n] - y[n-1]). */
static const char *milled(int steps_a_tooth, double gain, double complex *multiplier) {
  enum { FAST = 36000, COUNT = 2 * FAST };
  const double turn = 2 * PI * 900 / FAST, decay = 0.01 * turn;
  double complex mode = 0, pole = cexp(I * turn - decay);
  double surface = 0;
  uint64_t seed = 3;
  for (int i = 0; i < COUNT; i++, mode *= pole) {
    if (i % steps_a_tooth == 0) {
      double chip = larger(0, 1 + surface - cimag(mode));
      surface += 1 - chip;
      mode += gain * chip;
    }
    samples[i] = -cimag(mode) + 0.01 * random_between(&seed, -1, 1);
  }
  double complex pass = cpow(pole, steps_a_tooth);
  double half = creal(pass) - gain * cimag(pass) / 2;
  double complex root = csqrt(half * half - creal(pass * conj(pass)) + gain * cimag(pass));
  *multiplier = cabs(half + root) > cabs(half - root) ? half + root : half - root;
  return saved(COUNT, FAST);
}

static void simulated_cuts_agree_with_their_multipliers(void **state) {
  (void)state;
  const struct {
    int steps;
    double gain;
    const char *kind;
  } cuts[] = {{110, 0.1, NULL}, {110, 0.5, "hopf"}, {98, 0.1, NULL}, {98, 0.3, "flip"}};
  for (int i = 0; i < LENGTH_OF(cuts); i++) {
    double complex multiplier;
    double tooth = 36000.0 / cuts[i].steps;
    const graze_table *table =
        judged(milled(cuts[i].steps, cuts[i].gain, &multiplier), 20.2 * tooth, 3);
    assert_true((cabs(multiplier) > 1) == (cuts[i].kind != NULL));
    double offset = tooth * fabs(carg(multiplier)) / (2 * PI);
    if (cuts[i].kind) /* loss of contact shifts a Hopf frequency from its linear value */
      assert_chatter(table, cuts[i].kind, 3 * tooth - offset, cimag(multiplier) == 0 ? 0.5 : 18);
    else
      assert_stable(table);
    assert_close(cell(table, 0, "speed_rpm"), 20 * tooth, 5);
  }
}

/* The first is below the limit of 1.186 mm that the reference case has at that speed. */
static void cuts_from_the_simulator_are_judged(void **state) {
  (void)state;
  const char *const cases[][3] = {
      {"14200", "1.1", "\nstable,"}, {"14200", "1.6", ",flip,"}, {"18000", "1", ",hopf,"}};
  for (int i = 0; i < LENGTH_OF(cases); i++)
    assert_contains(output_of(text_of(
                        "graze mill simulate long4 speed=%srpm depth=%smm --step 4e-5s -o y.csv && "
                        "graze mill chatter y.csv speed=%s teeth=2 --channel 2",
                        cases[i][0], cases[i][1], cases[i][0])),
                    cases[i][2]);
}

/* Sampled as it is, a train of pulses has harmonics that fold back between the others. */
static void folded_harmonics_are_not_chatter(void **state) {
  (void)state;
  for (int chatters = 0; chatters < 2; chatters++) {
    for (int i = 0; i < 2 * RATE; i++) {
      double time = (double)i / RATE, phase = fmod(time * 9137 / 60 * 4, 1);
      samples[i] = (phase < 0.15 ? phase : 0) * (1 + chatters * 0.6 * sin(2 * PI * 1130 * time));
    }
    const graze_table *table = judged(saved(2 * RATE, RATE), 9137, 4);
    if (chatters) {
      double found = graze_table_number(table, 0, graze_table_find(table, "chatter_hz"));
      double tooth = 9137.0 / 60 * 4;
      assert_close(fabs(remainder(found, tooth)), 2 * tooth - 1130, 1); /* or a sideband */
    } else {
      assert_stable(table);
      assert_contains(all_notes(table), "folds back");
      assert_contains(all_notes(table), "no chatter shows");
    }
  }
}

static void a_faint_line_with_sidebands_is_named(void **state) {
  (void)state;
  const double tooth = 2 * PI * 5000 / 60 * 3;
  for (int i = 0; i < 2 * RATE; i++) {
    double time = (double)i / RATE;
    samples[i] = sin(tooth * time) + 0.5 * sin(2 * tooth * time) + 0.3 * sin(3 * tooth * time) +
                 0.07 * (1 + 0.6 * cos(tooth * time)) * sin(2 * PI * 1130 * time);
  }
  const graze_table *table = judged(saved(2 * RATE, RATE), 5000, 3);
  assert_stable(table);
  assert_contains(all_notes(table), "a faint line at 1130 Hz");
}

static void what_cannot_be_judged_is_refused(void **state) {
  (void)state;
  recorded(plain);
  const char *const cases[][2] = {{"teeth=4 speed=5000 --time 0.1s", "too short"},
                                  {"speed=5000", "teeth=4"},
                                  {"teeth=4 speed=0", "above 0"},
                                  {"teeth=4 speed=3mm", "speed"},
                                  {"teeth=4 speed=90000", "cannot show"},
                                  {"teeth=4 depth=1", "did not expect 'depth=1'"}};
  for (int i = 0; i < LENGTH_OF(cases); i++) {
    outcome result = shell(text_of("graze mill chatter cut.wav %s", cases[i][0]));
    assert_int_equal(result.status, 2);
    assert_contains(result.err, cases[i][1]);
  }
  memset(samples, 0, sizeof samples);
  saved(RATE, RATE);
  assert_contains(shell("graze mill chatter cut.wav teeth=4 speed=5000").err, "shows no cut");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_tone_between_the_harmonics_is_measured),
      cmocka_unit_test(a_tone_that_towers_is_chatter_even_on_a_harmonic),
      cmocka_unit_test(a_wandering_spindle_is_followed),
      cmocka_unit_test(other_tones_are_not_chatter),
      cmocka_unit_test(resonance_and_ringing_are_not_chatter),
      cmocka_unit_test(a_wrong_or_missing_speed_is_found),
      cmocka_unit_test(a_flip_is_told_from_runout_where_it_can_be),
      cmocka_unit_test(simulated_cuts_agree_with_their_multipliers),
      cmocka_unit_test(cuts_from_the_simulator_are_judged),
      cmocka_unit_test(folded_harmonics_are_not_chatter),
      cmocka_unit_test(a_faint_line_with_sidebands_is_named),
      cmocka_unit_test(what_cannot_be_judged_is_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
