/* The highpass of an integration, where the user gives none. */
#ifndef EXPERIMENTS_SIGNALS_CUT_OFF_H
#define EXPERIMENTS_SIGNALS_CUT_OFF_H

#include "experiments/take.h"

/* From the take's channels as recorded and its count of integrations, with a note. `frequency` is
 * that of the drive if it was given, or 0. */
bool cut_off_choose(const take *take, double frequency, double *highpass, graze_error *error);

#endif
