/* The phase of the forcing, cycle by cycle. A cycle starts where the drive's fundamental rises
 * through zero, so the drive is amplitude * sin(2 pi phase). */
#ifndef EXPERIMENTS_SIGNALS_DRIVE_H
#define EXPERIMENTS_SIGNALS_DRIVE_H

#include "experiments/waveform.h"

#include <stddef.h>

typedef struct drive {
  double *starts;    /* the time at which each cycle starts; the last ends the one before it */
  float *amplitudes; /* at those times */
  long count;        /* of the starts; 0 if nothing is known of a drive */
  size_t start_capacity, amplitude_capacity;
  bool assumed; /* it comes from a frequency alone, so that its phase 0 means nothing */
} drive;

bool drive_measure(waveform *waveform, drive *drive, graze_error *error);
bool drive_assume(double frequency, double from, double to, drive *drive, graze_error *error);
void drive_free(drive *drive);

/* In cycles from starts[0], and back. Both go on evenly beyond the ends. */
double drive_phase_at(const drive *drive, double time);
double drive_time_at(const drive *drive, double phase);

#endif
