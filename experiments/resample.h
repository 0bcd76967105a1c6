/* Even samples from a channel with uneven times or empty places. */
#ifndef EXPERIMENTS_RESAMPLE_H
#define EXPERIMENTS_RESAMPLE_H

#include "experiments/recording.h"
#include "experiments/waveform.h"

/* The samples from `first` up to `end` of a channel, times a factor. */
typedef struct channel_span {
  recording *recording;
  int channel;
  long first, end;
  double factor;
  double step; /* with `start`, in place of the file's times; or 0 to use those */
  double start;
} channel_span;

/* `like` gives all but the two functions. Times must not go backwards. */
waveform *waveform_resampled(const waveform *like, channel_span span, graze_error *error);

#endif
