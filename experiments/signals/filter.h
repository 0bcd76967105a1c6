/* Filtering, integration and differentiation, without a shift of phase. */
#ifndef EXPERIMENTS_SIGNALS_FILTER_H
#define EXPERIMENTS_SIGNALS_FILTER_H

#include "experiments/waveform.h"

typedef struct filter_plan {
  double highpass, lowpass; /* in Hz; 0 for none. Integration needs a highpass against drift. */
  int integrations;         /* from -2 to 2; below zero it differentiates */
} filter_plan;

/* A view of `source`, which must outlive it, with the same times. Its unit follows the plan. The
 * record must hold at least half a period of each cut-off. */
waveform *waveform_filter(waveform *source, filter_plan plan, graze_error *error);

/* How many seconds at each end of the result are less sure than the rest. */
double filter_margin(filter_plan plan);

#endif
