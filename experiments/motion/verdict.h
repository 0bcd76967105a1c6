/* Tells the kind of motion in a noisy signal, by comparing whole cycles with one another. */
#ifndef EXPERIMENTS_VERDICT_H
#define EXPERIMENTS_VERDICT_H

#include "bifurcation/motion.h"
#include "experiments/signals/drive.h"
#include "experiments/signals/excerpt.h"

enum { MOST_CYCLES_JUDGED = 512 };

typedef struct verdict {
  motion motion;
  int period;       /* in cycles; 0 if there is none */
  double scatter;   /* beyond the noise, between cycles that should be alike, over the rms */
  double from;      /* the time from which it holds */
  const char *note; /* or "" */
  bool slow;        /* it is quasiperiodic so slowly that a part of it would seem periodic */
} verdict;

bool verdict_reach(const excerpt *excerpt, const drive *cycles, verdict *verdict,
                   graze_error *error);

#endif
