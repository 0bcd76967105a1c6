/* The spectrum of the recorded motion, and the strongest line that the spindle does not force. */
#ifndef MILLING_SIMULATION_TONES_H
#define MILLING_SIMULATION_TONES_H

#include "experiments/signals/spectrum.h"
#include "milling/simulation/trial.h"

/* It takes whole cycles of the forcing, so that every forced tone falls on a line. */
typedef struct tones {
  long first_pass;
  int cycles; /* 0 if too few passes are kept */
  long length, taken;
  double start, step;
  double *samples[AXES];
  spectrum spectra[AXES];
  double chatter; /* in Hz, or NaN */
  arena arena;
} tones;

enum { FEWEST_TONE_CYCLES = 4 };

/* For a trial that has settled. Free it even after a failure. */
bool tones_init(tones *tones, const trial *trial, graze_error *error);
void tones_free(tones *tones);
machine_watcher tones_watch;

/* Fills in the spectra and the chatter. */
bool tones_measure(tones *tones, const trial *trial, graze_error *error);

#endif
