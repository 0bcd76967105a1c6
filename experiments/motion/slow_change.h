/* A motion can repeat well from each period to the next and still change over many of them: it
 * beats, a second frequency slips against the drive, or a transient rings on. */
#ifndef EXPERIMENTS_MOTION_SLOW_CHANGE_H
#define EXPERIMENTS_MOTION_SLOW_CHANGE_H

#include "bifurcation/motion.h"
#include "experiments/motion/cycle_grid.h"

typedef struct slow_change {
  motion motion;    /* periodic, quasiperiodic or unsettled */
  const char *note; /* or "" */
} slow_change;

/* The grid holds three periods or more. */
slow_change grid_slow_change(const cycle_grid *grid, int period);

#endif
