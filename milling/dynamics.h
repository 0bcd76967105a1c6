/* The receptance of a cut at any frequency: as measured on an axis that has a measurement, and
 * from the modes on one that has none. Threads may share it. */
#ifndef MILLING_DYNAMICS_H
#define MILLING_DYNAMICS_H

#include "milling/cut.h"

/* The lines of a measurement that lie above the noise and the drift near 0 Hz. */
typedef struct sound_lines {
  const frf_line *lines;
  long count;        /* 0 without a measurement */
  double compliance; /* static: the mean real part of the lowest lines */
} sound_lines;

typedef struct dynamics {
  sound_lines measured[AXES];
} dynamics;

/* It points into the cut's FRFs, and serves any cut that has the same. */
dynamics dynamics_of(const cut *cut);

/* At a frequency in radians a second. Between lines it is linear. Below them it tends to the static
 * compliance, and above them it falls as that of a mass. */
double complex dynamics_receptance(const dynamics *dynamics, const cut *cut, int axis,
                                   double frequency);

bool dynamics_is_rigid(const cut *cut, int axis);

static inline bool dynamics_is_measured(const cut *cut) {
  return cut->measured[AXIS_X] || cut->measured[AXIS_Y];
}

/* The wall's error needs the static compliance in y, and a measured one must be positive. */
bool dynamics_check_compliance(const dynamics *dynamics, graze_error *error);

/* Says which band of each measurement is used. */
void dynamics_add_notes(const cut *cut, graze_table *notes);

#endif
