/* A virtual rig: a model's motion as a lab's recorder would give it. See docs/virtual-rig.md. */
#ifndef GRAZE_RECORD_H
#define GRAZE_RECORD_H

#include <graze/diagram.h>

/* Zero selects the default of each field. Times are in the model's unit. */
typedef struct graze_record_options {
  size_t size;
  graze_sweep sweep; /* without a name, there is one step */
  bool glide;        /* vary the parameter steadily, not in steps */
  bool both_ways;    /* from `from` to `to` and back */
  double cycles;     /* of the forcing, in each step; give this or `time` */
  double time;       /* of each step */

  double rate;          /* in Hz */
  const char *channels; /* names, separated by commas */
  double noise, offset; /* as shares of each channel's rms about its mean */
  double range;         /* the full scale, as a share of each channel's largest size */
  int bits;             /* of the converter */
  double jitter;        /* the standard deviation of each cycle's frequency, as a share */
  unsigned long seed;

  bool listen; /* give one channel of sound at 48 kHz, with a click for each impact */
  double slow; /* how many times slower that sound runs */

  const char *sound_path; /* also write a .wav or .flac file; it is left alone after a stop */
  graze_engine engine;
  double tolerance;
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows; /* return an empty table, so that memory stays flat with `on_rows` */
  void *context;     /* passed to the callbacks */
} graze_record_options;

static inline graze_record_options graze_record_defaults(void) {
  graze_record_options options = {.size = sizeof options};
  return options;
}

/* The columns are the time in seconds, then the channels. NULL on failure. */
graze_table *graze_record(const graze_model *model, const graze_record_options *options,
                          graze_error *error);

#endif
