/* The stages of waveform_filter. Each takes over its source, even on failure. */
#ifndef EXPERIMENTS_SIGNALS_FILTER_STAGES_H
#define EXPERIMENTS_SIGNALS_FILTER_STAGES_H

#include "experiments/signals/block_waveform.h"

/* Also integrates, by the trapezoidal rule, up to twice. */
waveform *filter_highpass(waveform *source, double cut_off, int integrations, graze_error *error);
waveform *filter_lowpass(waveform *source, double cut_off, graze_error *error);

/* Differentiates or, if `integrations` is positive, makes up for the trapezoidal rule's droop. */
waveform *filter_stencil(waveform *source, int integrations, graze_error *error);

#endif
