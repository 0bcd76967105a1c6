/* The receptance of a cut at any frequency: as measured on an axis that has a measurement, and
 * from the modes on one that has none. Threads may share it. */
#ifndef MILLING_DYNAMICS_H
#define MILLING_DYNAMICS_H

#include "milling/cut_file.h"

/* The lines of a measurement that lie above the noise and the drift near 0 Hz. */
typedef struct sound_lines {
  const frf_line *lines;
  long count;        /* 0 without a measurement */
  double compliance; /* static */
  long level;        /* how many of the lowest lines give it */
  bool drifts;
} sound_lines;

typedef struct dynamics {
  sound_lines measured[AXES];
  cut fitted; /* the modes that continue the FRF in y below its band, if it has any */
} dynamics;

sound_lines sound_lines_of(const frf *frf);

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

/* For the wall's error, which needs the static compliance in y: below its band a measurement
 * follows its modes. They are fitted here if the cut has none. Notes say what is assumed. */
bool dynamics_for_wall(dynamics *made, const graze_cut *file, const cut *cut, graze_table *notes,
                       graze_error *error);

/* Says which band of each measurement is used. */
void dynamics_add_notes(const cut *cut, graze_table *notes);

#endif
