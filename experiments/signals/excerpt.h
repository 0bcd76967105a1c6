/* A stretch of a waveform held in memory, with its noise, as a smooth function of time. */
#ifndef EXPERIMENTS_SIGNALS_EXCERPT_H
#define EXPERIMENTS_SIGNALS_EXCERPT_H

#include "experiments/waveform.h"

enum { LONGEST_EXCERPT = 1 << 21 };

typedef struct excerpt {
  double *samples; /* they reach a little beyond `from` and `to` */
  long count;
  double start, rate;
  double from, to;  /* times */
  double mean, rms; /* the rms is about the mean, and without the noise */
  double noise;     /* the standard deviation of the white noise in a sample */
} excerpt;

/* Of a span that is too long it takes the end. */
bool excerpt_read(excerpt *excerpt, waveform *waveform, double from, double to, graze_error *error);
void excerpt_free(excerpt *excerpt);

/* Interpolated, and smoothed over about `width` samples if that is 2 or more. */
double excerpt_value(const excerpt *excerpt, double time, double width);
double excerpt_slope(const excerpt *excerpt, double time, double width);

/* The noise that is left in such a value. */
double excerpt_noise(const excerpt *excerpt, double width);

/* A width that takes out most of the noise, and keeps the shape of a cycle with this period. */
double excerpt_width(const excerpt *excerpt, double period);

#endif
