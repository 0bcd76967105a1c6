/* Where a record rings down: after each tap or pluck, or once a shaker stops. */
#ifndef EXPERIMENTS_MODAL_DECAYS_H
#define EXPERIMENTS_MODAL_DECAYS_H

#include "experiments/waveform.h"

enum { MOST_DECAYS = 100 };

typedef struct decay {
  long first, count;
  bool dies; /* it falls below a tenth of its start, and stays there */
} decay;

typedef struct decays {
  decay items[MOST_DECAYS];
  int count;
  bool more;     /* than there was room for */
  double period; /* of the strongest vibration, roughly, in samples */
} decays;

/* Looks at `count` samples from `first`, and judges by their envelope alone. It may find none. */
bool decays_find(waveform *signal, long first, long count, decays *decays, graze_error *error);

#endif
