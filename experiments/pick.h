/* From a channel of a file to a waveform in physical units. */
#ifndef EXPERIMENTS_PICK_H
#define EXPERIMENTS_PICK_H

#include "experiments/recording.h"
#include "experiments/waveform.h"

/* Applies the sensitivity and unit of `choice`, which may be NULL, and cuts to `time` seconds (0
 * for all) after the first `skip`. Uneven times and short gaps are interpolated; these and clipping
 * get a note. A missing rate is an error. The recording must outlive the waveform. */
waveform *waveform_pick(recording *recording, int channel, const graze_channel *choice, double skip,
                        double time, graze_error *error);

#endif
