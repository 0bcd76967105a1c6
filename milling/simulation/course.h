/* The course that a cut takes from rest, simulated only for as long as it takes to tell. */
#ifndef MILLING_SIMULATION_COURSE_H
#define MILLING_SIMULATION_COURSE_H

#include "milling/cut.h"

typedef enum course_kind {
  COURSE_UNKNOWN,
  COURSE_HOLDS,
  COURSE_CHATTERS,
  COURSE_BOUNCES, /* it repeats with the runout or the speed, but is thrown out of the cut */
  COURSE_DIVERGES
} course_kind;

typedef struct course {
  course_kind kind;
  double out_of_cut, force_peak; /* where it chatters or bounces */
} course;

/* `work` is how many cells and patches it may still cross, and is lowered by those that it does. A
 * count, unlike a clock, gives the same answer on every machine. */
course course_of(const cut *cut, double *work);

/* Whether a motion that repeats with a cycle of several passes is out of the cut for far longer
 * than a rigid tool. Chatter can lock to such a cycle, and then no period or tone shows it. */
bool course_bounces(const cut *cut, double out_of_cut);

#endif
