/* The amplitude of one mode as a decay goes on, free of the bias that noise gives to maxima. */
#ifndef EXPERIMENTS_MODAL_SWINGS_H
#define EXPERIMENTS_MODAL_SWINGS_H

#include "experiments/modal/free_modes.h"

enum { MOST_SWINGS = 120 };

typedef struct swing {
  double time, amplitude; /* the time is in samples */
} swing;

/* The arrays are those of free_modes_fit. Returns how many there are before noise hides them. */
int swings_measure(const double *samples, const double *fitted, long count, const free_mode *mode,
                   swing swings[MOST_SWINGS]);

#endif
