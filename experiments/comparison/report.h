/* The numbers that tell how well two logbooks of the same steps agree. */
#ifndef EXPERIMENTS_COMPARISON_REPORT_H
#define EXPERIMENTS_COMPARISON_REPORT_H

#include "experiments/motion/logbook.h"

/* The typical amount by which the recording's mean lies above the model's; NaN if out of memory. */
double report_offset(const logbook *measured, const logbook *model);

/* The typical size of the recorded motion over the model's, where both move; else NaN. */
double report_scale(const logbook *measured, const logbook *model);

/* Fills an empty table with a row a step, or a row a change of motion, and notes that sum up. */
void report_fill(const logbook *measured, const logbook *model, bool bifurcations,
                 graze_table *table);

#endif
