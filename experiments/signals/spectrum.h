/* Spectra, averaged over overlapping windows (Welch, 1967). */
#ifndef EXPERIMENTS_SIGNALS_SPECTRUM_H
#define EXPERIMENTS_SIGNALS_SPECTRUM_H

#include "experiments/waveform.h"

/* With a Hann window, and without the mean. */
typedef struct spectrum {
  double *amplitudes; /* a sine that falls on a line reads as its amplitude */
  long count;
  double step; /* in Hz; line 0 is at 0 Hz */
  long averages;
} spectrum;

/* Of `count` samples from `first`. `resolution` is the widest step wanted; with 0 it is chosen. */
bool spectrum_measure(waveform *waveform, long first, long count, double resolution,
                      spectrum *spectrum, graze_error *error);
void spectrum_free(spectrum *spectrum);

/* The frequency and amplitude of the sine behind a local maximum, between the lines. */
typedef struct spectral_line {
  double frequency, amplitude;
} spectral_line;
spectral_line spectrum_line_at(const spectrum *spectrum, long index);

/* The strongest between two frequencies. Its amplitude is 0 if there is none. */
spectral_line spectrum_strongest(const spectrum *spectrum, double from, double to);

#endif
