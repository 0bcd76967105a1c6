/* Contacts in a recording: from the force where it was measured, else from the response. */
#ifndef EXPERIMENTS_SIGNALS_IMPACTS_H
#define EXPERIMENTS_SIGNALS_IMPACTS_H

#include "experiments/take.h"

/* What cannot be told from the channels at hand is NaN. */
typedef struct impact {
  double time, duration;
  double peak_force, impulse;
  double speed_before, speed_after; /* relative to the drive, if that is the wall's motion */
  double restitution;
} impact;

typedef struct impact_list {
  impact *items;
  size_t count, capacity;
} impact_list;

/* Adds those between two times. `threshold` and `mass` are those of graze_analyze_options. */
bool impacts_find(take *take, double from, double to, double threshold, double mass,
                  impact_list *list, graze_error *error);

#endif
