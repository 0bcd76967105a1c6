/* Recordings from a lab's equipment. The formats are listed in docs/recordings.md. */
#ifndef GRAZE_RECORDING_H
#define GRAZE_RECORDING_H

#include <graze/compute.h>

/* One channel of a recording. Any field may be NULL. */
typedef struct graze_channel {
  const char *name;        /* or its number, from 1 */
  const char *sensitivity; /* of its sensor, such as "100mV/g" */
  const char *unit;        /* of its values, where the file has none or a wrong one */
} graze_channel;

typedef enum graze_quantity {
  GRAZE_AS_RECORDED = 0,
  GRAZE_AS_DISPLACEMENT = 1,
  GRAZE_AS_VELOCITY = 2,
  GRAZE_AS_ACCELERATION = 3
} graze_quantity;

/* What to read, and how. Zero selects the default of each field but `path`. */
typedef struct graze_source {
  size_t size;
  const char *path;  /* a file or, for a sweep, a folder of them */
  double rate;       /* in Hz, in place of the file's */
  char decimal_mark; /* '.' or ',', where the text leaves it open */
  graze_channel response, drive, force;
  double skip, time; /* use `time` seconds, after the first `skip` */

  double highpass, lowpass; /* in Hz, of the response */
  graze_quantity quantity;  /* integrate or differentiate the response to this */

  double frequency;  /* of the drive, in Hz, where it was not recorded */
  const char *sweep; /* what was varied: "NAME" or "NAME=FROM:TO:POINTS"; see docs/experiments.md */
  double settle;     /* the share of each step of a sweep that is left out as its transient */
} graze_source;

static inline graze_source graze_source_defaults(void) {
  graze_source source = {.size = sizeof source};
  return source;
}

/* A row for each channel, as `graze info` gives. The notes tell of clipping, gaps and the like. */
graze_table *graze_info(const graze_source *source, graze_error *error);

typedef struct graze_export_options {
  size_t size;
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows; /* return an empty table, so that memory stays flat with `on_rows` */
  void *context;     /* passed to the callbacks */
} graze_export_options;

static inline graze_export_options graze_export_defaults(void) {
  graze_export_options options = {.size = sizeof options};
  return options;
}

/* The samples. Each field of source->response may be a list, separated by commas; without a name,
 * all the channels that share the first one's times are given. */
graze_table *graze_export(const graze_source *source, const graze_export_options *options,
                          graze_error *error);

#endif
