/* The numbers that tell how well two ledgers of the same steps agree. */
#ifndef EXPERIMENTS_COMPARISON_REPORT_H
#define EXPERIMENTS_COMPARISON_REPORT_H

#include "experiments/motion/ledger.h"

/* The typical amount by which the recording's mean lies above the model's; NaN if out of memory. */
double report_offset(const ledger *measured, const ledger *model);

/* The typical size of the recorded motion over the model's, where both move; else NaN. */
double report_scale(const ledger *measured, const ledger *model);

/* Fills an empty table with a row a step, or a row a change of motion, and notes that sum up. */
void report_fill(const ledger *measured, const ledger *model, bool bifurcations,
                 graze_table *table);

#endif
