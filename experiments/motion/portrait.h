/* The rows from which a motion's history, phase portrait, spectrum and force are drawn. */
#ifndef EXPERIMENTS_PORTRAIT_H
#define EXPERIMENTS_PORTRAIT_H

#include "experiments/motion/finding.h"

/* Attaches the parts "WHO history" (time, value, rate and any force) and "WHO spectrum". The
 * history ends `early` seconds before the finding does; its times are moved on by as much. */
typedef struct portrait_plan {
  const char *who;
  double early;
} portrait_plan;

bool portrait_attach(graze_table *table, take *take, const finding *finding, portrait_plan plan,
                     graze_error *error);

#endif
