/* What a fit keeps of a recording: a bounded sample of stretches, each a few cycles long, as means
 * over bins of a few samples. Both the data and the model are averaged over the same bins. */
#ifndef EXPERIMENTS_FITTING_EVIDENCE_H
#define EXPERIMENTS_FITTING_EVIDENCE_H

#include "experiments/drive_size.h"

enum {
  MOST_SENSORS = 2, /* the response, then the force */
  MOST_STRETCHES = 96,
  MOST_UNITS = 8,
  MOST_UNIT_BINS = 64,
  MOST_BINS = MOST_UNITS * MOST_UNIT_BINS,
  MOST_LEGS = 40
};

/* A time in which the forcing is steady. Its phase is zero at `begins`. */
typedef struct leg {
  double begins, period;
  double swept_value, amplitude;
} leg;

/* A unit lasts about one cycle of the drive or of the motion, whichever is shorter. */
typedef struct stretch {
  double time;            /* of its first bin's edge, in the recording; the legs count from there */
  double interval, width; /* of a sample and of a bin */
  int unit_bins, units;
  leg legs[MOST_LEGS];
  int leg_count;
  double means[MOST_SENSORS][MOST_BINS];
  double level[MOST_SENSORS], noise[MOST_SENSORS]; /* the samples' mean and noise variance */
} stretch;

typedef struct sensor {
  const symbol *observed;
  double scale; /* from the model's unit to the sensor's */
  char unit[WAVEFORM_UNIT_SIZE];
  bool unit_assumed;   /* either it or what is observed has none */
  int integrations;    /* that turn its samples into what is observed */
  double highpass;     /* in Hz, or 0 */
  double level, noise; /* as in a stretch, over them all */
  double spread;       /* the root mean square of the motion within a stretch */
} sensor;

typedef enum phase_source {
  PHASE_NONE,     /* the model is not forced */
  PHASE_MEASURED, /* the drive gives it, but for one constant */
  PHASE_UNKNOWN   /* each segment has its own */
} phase_source;

typedef struct evidence {
  stretch *stretches;
  int count;
  sensor sensors[MOST_SENSORS];
  int sensor_count;
  phase_source phase;
  forcing_link link;       /* its parameter is NULL unless the recording sets the frequency */
  const symbol *swept;     /* another parameter that the recording sets, or NULL */
  const symbol *amplitude; /* the model's, if it follows the drive without being swept */
  drive_size drive_size;
} evidence;

/* It starts as zeros, but for the start of its drive_size. `period` is the model's own, or 0. Free
 * evidence->stretches even after a failure. */
bool evidence_gather(evidence *evidence, const graze_model *model, double period,
                     const graze_source *source, const char *observe, graze_table *notes,
                     graze_error *error);

/* stretch.c */

enum { STRETCH_MARGIN = 4 }; /* samples that are read beyond each end */

/* Fills in one sensor's part of a stretch whose time and bins are set. */
bool stretch_read(stretch *stretch, int which, const sensor *sensor, waveform *waveform,
                  graze_error *error);

/* The degree of the polynomial that is free in a segment of this many bins, or -1. */
int stretch_trend_degree(const stretch *stretch, const sensor *sensor, int bins);

/* Takes the best polynomial of that degree out of each of `columns` interleaved series. */
void remove_trend(double *values, int count, int columns, int degree);

/* The variance of a whole stretch's means about their trend. */
double stretch_variance(const stretch *stretch, int which, const sensor *sensor);

/* The variance that white noise in the samples leaves in the means of a segment. */
double stretch_noise(const stretch *stretch, const sensor *sensor, double sample_variance,
                     int bins);

/* The mean time between upward swings in the liveliest of a few blocks, or infinity. */
bool find_swing_time(waveform *waveform, double from, double to, double *time, graze_error *error);

#endif
