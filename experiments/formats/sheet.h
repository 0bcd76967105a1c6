/* Channels that are columns of a grid. The reader of such a format starts with a sheet. */
#ifndef EXPERIMENTS_FORMATS_SHEET_H
#define EXPERIMENTS_FORMATS_SHEET_H

#include "experiments/formats/grid.h"

enum { NO_COLUMN = -1 };

/* The time or frequency is offset + scale * (the value in the column). */
typedef struct sheet_axis {
  int column;
  double scale, offset;
} sheet_axis;

typedef struct sheet_source {
  int column;
  int second_column;  /* of a complex channel: its imaginary part or its phase */
  double phase_scale; /* to radians, or 0 for real and imaginary parts */
  bool is_in_decibels;
  sheet_axis axis;
  long first_row; /* set by sheet_measure */
} sheet_source;

typedef struct sheet {
  grid grid;
  sheet_source *sources; /* one for each channel */
  size_t source_capacity;
} sheet;

/* Sets recording->reader to `size` zeroed bytes that start with a sheet, and opens its lines. */
bool sheet_open(recording *recording, size_t size, const char *file, graze_error *error);

/* Sets the length of the channel and, if the source has an axis, its start and step. If not, the
 * start is taken to be that of row 0, and is moved to the channel's first value. */
bool sheet_measure(sheet *sheet, sheet_source *source, channel *channel, graze_error *error);
bool sheet_add(sheet *sheet, sheet_source source, channel channel, graze_error *error);

/* For the format's table. */
bool sheet_read(recording *recording, int channel, channel_part part, long first, long count,
                double *values, graze_error *error);
void sheet_close(recording *recording);

#endif
