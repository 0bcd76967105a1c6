/* The modes in a free decay, by least squares. Times are in samples, and angles in radians. */
#ifndef EXPERIMENTS_MODAL_DAMPED_SINES_H
#define EXPERIMENTS_MODAL_DAMPED_SINES_H

#include "base/error.h"
#include "experiments/modal/poles.h"

enum { MOST_SINES = 12 };

typedef struct damped_sine {
  resonance resonance;
  double amplitude; /* at the first sample */
} damped_sine;

typedef struct damped_sines {
  damped_sine items[MOST_SINES]; /* the one with most energy first */
  int count;
  double unexplained; /* the energy left beyond white noise, over that of the modes */
  double steady;      /* the frequency of the strongest vibration that does not decay, or 0 */
  bool varies;        /* the first mode differs between these two parts of its decay */
  damped_sine early, late;
} damped_sines;

/* `count` is a quick length for a Fourier transform.
 * `wanted` makes it look harder if it finds fewer. `fitted` takes the modes on top of the offset
 * and drift, which `centre` takes alone. */
bool damped_sines_fit(const double *samples, long count, int wanted, damped_sines *sines,
                      double *fitted, double *centre, graze_error *error);

#endif
