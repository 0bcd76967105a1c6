/* What one steady stretch of a take shows. Recordings and simulations both go through here. */
#ifndef EXPERIMENTS_FINDING_H
#define EXPERIMENTS_FINDING_H

#include "experiments/motion/crossings.h"
#include "experiments/motion/verdict.h"

typedef struct finding_plan {
  section section;        /* whose crossings to keep, if any */
  double threshold, mass; /* for impacts */

  /* A simulation is given the noise of its recording, so that it is smoothed and judged alike. */
  double noise;
} finding_plan;

typedef struct finding {
  verdict verdict;
  double from, to;  /* the times that were looked at */
  double frequency; /* of the drive or, without one, of the strongest line */
  bool driven;
  double mean, rms, noise;
  double impacts, peaks; /* in a period or, without one, in a cycle */
  double gentlest;       /* the weakest impact over the strongest; NaN without any */
  crossings crossings;
} finding;

/* Free it even after a failure. */
bool finding_make(finding *finding, take *take, double from, double to, const finding_plan *plan,
                  graze_error *error);
void finding_free(finding *finding);

/* In the drive's cycles, or in seconds without a drive; 0 if there is none. */
double finding_period(const finding *finding);

/* "period 2" or "chaotic". */
typedef struct motion_label {
  char text[40];
} motion_label;
motion_label finding_label(const finding *finding);
bool findings_agree(const finding *a, const finding *b);

/* The frequency of the drive up to a time or, without one, of the strongest line. */
bool finding_frequency(take *take, double from, double to, double *frequency, graze_error *error);

#endif
