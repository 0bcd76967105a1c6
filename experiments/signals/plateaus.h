/* Cuts a noisy sequence into the stretches over which it is level. */
#ifndef EXPERIMENTS_SIGNALS_PLATEAUS_H
#define EXPERIMENTS_SIGNALS_PLATEAUS_H

#include "base/error.h"

#include <stddef.h>

typedef struct plateau {
  long first, count;
  double level;
} plateau;

typedef struct plateaus {
  plateau *items; /* malloc'd */
  size_t count, capacity;
  bool glides;  /* the values change steadily, not in steps */
  double range; /* of the levels, as a share of the largest in size */
} plateaus;

/* NaN marks a pause, which belongs to no plateau. Changes below `least`, as a share of the level,
 * are not looked for. */
bool plateaus_find(const double *values, long count, double least, plateaus *found,
                   graze_error *error);

#endif
