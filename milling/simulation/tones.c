#include "milling/simulation/tones.h"

#include "experiments/signals/fourier.h"

#include <math.h>

enum { MOST_SAMPLES = 1 << 19, SAMPLES_IN_A_WAVE = 8, FEWEST_IN_A_PASS = 32 };

/* A line below this share of the motion is what remains of the start. */
static const double FAINTEST_CHATTER = 1e-5;

bool tones_init(tones *tones, const trial *trial, graze_error *error) {
  *tones = (struct tones){.chatter = NAN};
  double waves = trial->mesh.fastest * cut_tooth_period(&trial->mesh.cut) / (2 * PI);
  double in_a_cycle = trial->cycle * larger(FEWEST_IN_A_PASS, SAMPLES_IN_A_WAVE * waves);
  int cycles = smaller_int(trial->plan.keep / trial->cycle, (int)(MOST_SAMPLES / in_a_cycle));
  if (cycles < FEWEST_TONE_CYCLES) return true;
  tones->cycles = cycles;
  /* A machine that follows on from another has counted that one's passes too. */
  long end = trial->machine.pass + trial->plan.passes - trial->done;
  tones->first_pass = end - (long)cycles * trial->cycle;
  tones->length = fourier_length_above((long)(cycles * in_a_cycle));
  tones->start = machine_time_at(&trial->machine, tones->first_pass, 0);
  double duration = machine_time_at(&trial->machine, end, 0) - tones->start;
  tones->step = duration / (double)tones->length;
  for (int axis = 0; axis < AXES; axis++) {
    tones->samples[axis] = ARENA_ARRAY(&tones->arena, double, tones->length);
    tones->spectra[axis] = (spectrum){ARENA_ARRAY(&tones->arena, double, tones->length / 2),
                                      tones->length / 2, 1 / duration, 1};
  }
  return !tones->arena.failed || out_of_memory(error);
}

void tones_free(tones *tones) {
  arena_free(&tones->arena);
}

void tones_watch(void *context, const machine *machine) {
  tones *tones = context;
  for (; machine->pass >= tones->first_pass && tones->taken < tones->length; tones->taken++) {
    double time = tones->start + (double)tones->taken * tones->step;
    if (time >= machine->times[LAST_NODE]) return;
    double u = machine_share_at(machine, time);
    for (int axis = 0; axis < AXES; axis++)
      tones->samples[axis][tones->taken] = cubic_at(machine->travel->position[axis], u);
  }
}

/* Under a Hann window, without the lines at multiples of `gap`. */
static double amplitude_at(const tones *tones, int axis, long line, long gap) {
  double complex sum = 0;
  for (long k = line - 1; k <= line + 1; k++) {
    if (k % gap == 0) continue;
    double complex value = fourier_line(tones->samples[axis], tones->length, k < 0 ? -k : k);
    sum += (k == line ? 2 : -1) * (k < 0 ? conj(value) : value);
  }
  return cabs(sum) / (double)tones->length;
}

bool tones_measure(tones *tones, const trial *trial, graze_error *error) {
  if (!tones->cycles) return true;
  spectrum unforced = tones->spectra[AXIS_X];
  unforced.amplitudes = ARENA_ARRAY(&tones->arena, double, unforced.count);
  if (!unforced.amplitudes) return out_of_memory(error);
  fourier *transform = fourier_create(tones->length, error);
  if (!transform) return false;
  for (int axis = 0; axis < AXES; axis++) fourier_forward(transform, tones->samples[axis]);
  fourier_free(transform);
  for (long line = 0; line < unforced.count; line++) {
    for (int axis = 0; axis < AXES; axis++)
      tones->spectra[axis].amplitudes[line] = amplitude_at(tones, axis, line, tones->length);
    unforced.amplitudes[line] = hypot(amplitude_at(tones, AXIS_X, line, tones->cycles),
                                      amplitude_at(tones, AXIS_Y, line, tones->cycles));
  }
  spectral_line strongest = spectrum_strongest(&unforced, 0, INFINITY);
  repetition found = trial_repetition(trial);
  if (trial->repeats && found.period != trial->cycle &&
      strongest.amplitude > FAINTEST_CHATTER * larger(trial->scale[AXIS_X], trial->scale[AXIS_Y]))
    tones->chatter = strongest.frequency;
  return true;
}
