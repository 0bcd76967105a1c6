#include "experiments/formats/sheet.h"

#include <stdlib.h>

enum { EDGE_ROWS = 512 };

bool sheet_open(recording *recording, size_t size, const char *file, graze_error *error) {
  sheet *sheet = recording->reader = calloc(1, size);
  if (!sheet) return out_of_memory(error);
  sheet->grid.recording = recording;
  return lines_open(&sheet->grid.lines, file, recording->path, error);
}

void sheet_close(recording *recording) {
  sheet *sheet = recording->reader;
  if (!sheet) return;
  grid_close(&sheet->grid);
  free(sheet->sources);
  free(sheet);
}

static bool read_axis(grid *grid, sheet_axis axis, long first, long count, double *values,
                      graze_error *error) {
  if (!grid_read(grid, axis.column, first, count, values, error)) return false;
  /* Dividing by 1000 is exact where multiplying by 0.001 is not. */
  double divisor = nearbyint(1 / axis.scale);
  if (axis.scale == 1 && axis.offset == 0) return true;
  if (1 / divisor == axis.scale)
    for (long i = 0; i < count; i++) values[i] = axis.offset + values[i] / divisor;
  else
    for (long i = 0; i < count; i++) values[i] = axis.offset + values[i] * axis.scale;
  return true;
}

/* The first or last row with a value, and with a time if there is an axis; else -1. */
static bool find_edge(grid *grid, const sheet_source *source, bool from_end, long *row,
                      double *abscissa, graze_error *error) {
  double values[EDGE_ROWS], abscissae[EDGE_ROWS] = {0};
  for (long done = 0; done < grid->rows; done += EDGE_ROWS) {
    long count = grid->rows - done < EDGE_ROWS ? grid->rows - done : EDGE_ROWS;
    long first = from_end ? grid->rows - done - count : done;
    if (!grid_read(grid, source->column, first, count, values, error)) return false;
    if (source->axis.column != NO_COLUMN &&
        !read_axis(grid, source->axis, first, count, abscissae, error))
      return false;
    for (long i = 0; i < count; i++) {
      long at = from_end ? count - 1 - i : i;
      if (isnan(values[at])) continue;
      if (!isnan(abscissae[at])) return *row = first + at, *abscissa = abscissae[at], true;
      recording_warn(grid->recording,
                     "values at the %s have nothing in column %d, and are left out",
                     from_end ? "end" : "start", source->axis.column + 1);
    }
  }
  return *row = -1, true;
}

/* Rounded times put the rate a little off. A whole one is taken if it fits the last of them better,
 * and moves none of them by more than a fraction of a step. */
static bool prefer_whole_rate(grid *grid, const sheet_source *source, channel *channel,
                              graze_error *error) {
  double whole_step = 1 / round(1 / channel->step), times[EDGE_ROWS], misfit = 0, whole_misfit = 0;
  if (!(fabs(whole_step / channel->step - 1) * (double)channel->length < 0.5)) return true;
  long count = channel->length < EDGE_ROWS ? channel->length : EDGE_ROWS;
  long first = channel->length - count;
  if (!read_axis(grid, source->axis, source->first_row + first, count, times, error)) return false;
  for (long i = 0; i < count; i++) {
    double elapsed = times[i] - channel->start, steps = (double)(first + i);
    misfit = fmax(misfit, fabs(elapsed - steps * channel->step));
    whole_misfit = fmax(whole_misfit, fabs(elapsed - steps * whole_step));
  }
  if (whole_misfit <= misfit && whole_misfit < 0.51 * whole_step) channel->step = whole_step;
  return true;
}

bool sheet_measure(sheet *sheet, sheet_source *source, channel *channel, graze_error *error) {
  long first, last = -1;
  double start = 0, end = 0;
  if (!find_edge(&sheet->grid, source, false, &first, &start, error)) return false;
  if (first >= 0 && !find_edge(&sheet->grid, source, true, &last, &end, error)) return false;
  source->first_row = first < 0 ? 0 : first;
  channel->length = last + 1 - source->first_row;
  channel->has_abscissae = source->axis.column != NO_COLUMN;
  if (channel->has_abscissae) {
    channel->start = start;
    channel->step =
        end > start && isfinite(end - start) ? (end - start) / (double)(last - first) : NAN;
    if (channel->kind == CHANNEL_TIME)
      return prefer_whole_rate(&sheet->grid, source, channel, error);
  } else if (first > 0) {
    double rate = sheet->grid.recording->rate, step = rate ? 1 / rate : channel->step;
    if (!isnan(step)) channel->start += (double)first * step;
  }
  return true;
}

bool sheet_add(sheet *sheet, sheet_source source, channel channel, graze_error *error) {
  recording *recording = sheet->grid.recording;
  size_t index = (size_t)recording->channel_count;
  if (!array_reserve(&sheet->sources, &sheet->source_capacity, index + 1, sizeof source))
    return out_of_memory(error);
  sheet->sources[index] = source;
  return format_add_channel(recording, channel, error);
}

static bool read_polar(grid *grid, const sheet_source *source, channel_part part, long first,
                       long count, double *values, graze_error *error) {
  if (!grid_read(grid, source->column, first, count, values, error)) return false;
  for (long i = 0; i < count; i++) {
    double phase, size = source->is_in_decibels ? pow(10, values[i] / 20) : values[i];
    if (!grid_read(grid, source->second_column, first + i, 1, &phase, error)) return false;
    phase *= source->phase_scale;
    values[i] = size * (part == PART_REAL ? cos(phase) : sin(phase));
  }
  return true;
}

bool sheet_read(recording *recording, int channel, channel_part part, long first, long count,
                double *values, graze_error *error) {
  sheet *sheet = recording->reader;
  const sheet_source *source = &sheet->sources[channel];
  first += source->first_row;
  if (part == PART_ABSCISSA)
    return read_axis(&sheet->grid, source->axis, first, count, values, error);
  if (source->phase_scale != 0)
    return read_polar(&sheet->grid, source, part, first, count, values, error);
  int column = part == PART_REAL ? source->column : source->second_column;
  return grid_read(&sheet->grid, column, first, count, values, error);
}
