/* What a setting removes, and how rough it leaves the wall. */
#ifndef MILLING_PLANNING_FINISH_H
#define MILLING_PLANNING_FINISH_H

#include "milling/cut.h"

#include <math.h>

static inline double cut_radial_depth(const cut *cut) {
  return cut->radius * (1 - cos(cut->arc));
}

static inline double cut_feed_rate(const cut *cut) {
  return cut->feed / cut_tooth_period(cut);
}

/* In m^3/s. */
static inline double cut_removal_rate(const cut *cut) {
  return cut->depth * cut_radial_depth(cut) * cut_feed_rate(cut);
}

/* Ra of the feed marks, without runout (Zapata, 2009). */
static inline double cut_roughness(const cut *cut) {
  return cut->feed * cut->feed /
         (32 * (cut->radius + (cut->down ? -1 : 1) * cut->feed * cut->teeth / PI));
}

#endif
