/* The extremes and counts of the recorded passes. */
#ifndef MILLING_SIMULATION_MEASURES_H
#define MILLING_SIMULATION_MEASURES_H

#include "milling/simulation/events.h"

typedef struct measures {
  double force_peak;
  double least[AXES], most[AXES];
  double engaged, cutting; /* heights of edge times angles: in the arc, and with a chip */
  /* Away from the wall. A negative chip is the gap to the material. */
  double thinnest_chip, thickest_chip;
  double nearest_turn;   /* how near to zero a chip turned round */
  long jump_outs, peaks; /* peaks are maxima of x, or of y if x is rigid */
  bool rising;
  tooth_watch teeth;
} measures;

void measures_start(measures *measures);
machine_watcher measures_watch;

/* A change of 1 % of the chip would turn a miss into a touch, or the reverse. */
static inline bool measures_near_grazing(const measures *measures) {
  return measures->nearest_turn < 1e-2 * measures->thickest_chip;
}

static inline double measures_share_out(const measures *measures) {
  return measures->engaged > 0 ? 1 - measures->cutting / measures->engaged : 0;
}

#endif
