/* Many programs write no ending on the last line, so its lack does not show that a file was cut
 * off. The last row is compared with those before it. */
#include "experiments/formats/grid.h"

#include "base/number_scan.h"

#include <limits.h>

enum { COMPARED_ROWS = 64, ROWS_OF_A_HABIT = 3, DIGITS_OF_FULL_PRECISION = 6 };

typedef enum feature { CELLS, DIGITS, DECIMALS, EXPONENT_DIGITS, FEATURE_COUNT } feature;

typedef struct row_shape {
  int counts[FEATURE_COUNT]; /* the digits are those of the last cell */
  bool ends_in_signal, ends_in_junk;
} row_shape;

static row_shape shape_of(const grid *grid, span line) {
  row_shape shape = {0};
  span cell = line;
  while (cells_next(&line, grid->dialect.separator, &cell)) shape.counts[CELLS]++;
  int last = shape.counts[CELLS] - 1;
  double value;
  shape.ends_in_signal = last >= 0 && last < grid->width && grid->columns[last].use;
  shape.ends_in_junk = cell_read(cell, grid->dialect, &value) == CELL_TEXT || span_is(cell, "-");
  feature part = DIGITS;
  for (const char *at = cell.start; at < cell.end; at++) {
    if (*at == '.' || *at == ',') part = DECIMALS;
    if ((*at | 0x20) == 'e') part = EXPONENT_DIGITS;
    if (!is_digit(*at)) continue;
    shape.counts[part]++;
    if (part == DECIMALS) shape.counts[DIGITS]++;
  }
  return shape;
}

static bool is_cut(row_shape last, const int *least, const int *most, long compared) {
  const int *counts = last.counts;
  if (counts[CELLS] < least[CELLS]) return true;
  if (!last.ends_in_signal) return false;
  if (last.ends_in_junk) return true;
  if (compared < ROWS_OF_A_HABIT) return false;
  if (!counts[DIGITS]) return least[DIGITS] > 0;
  if (counts[EXPONENT_DIGITS] < least[EXPONENT_DIGITS]) return true;
  if (counts[EXPONENT_DIGITS]) return false;
  if (least[DECIMALS] == most[DECIMALS] && counts[DECIMALS] < least[DECIMALS]) return true;
  return least[DIGITS] >= DIGITS_OF_FULL_PRECISION && counts[DIGITS] < least[DIGITS] - 1;
}

static bool may_be_cut(row_shape last, const int *most) {
  if (!last.ends_in_signal) return false;
  if (last.counts[EXPONENT_DIGITS]) return last.counts[EXPONENT_DIGITS] < most[EXPONENT_DIGITS];
  feature telling = most[DECIMALS] ? DECIMALS : DIGITS;
  return most[EXPONENT_DIGITS] || last.counts[telling] < most[telling];
}

bool grid_check_end(grid *grid, graze_error *error) {
  long compared = grid->rows - 1 < COMPARED_ROWS ? grid->rows - 1 : COMPARED_ROWS;
  if (!compared) return true;
  long first = grid->rows - 1 - compared, block = first / grid->block_rows;
  lines_seek(&grid->lines, grid->blocks[block].place);
  int least[FEATURE_COUNT] = {INT_MAX, INT_MAX, INT_MAX, INT_MAX}, most[FEATURE_COUNT] = {0};
  row_shape shape = {0};
  span line;
  for (long row = block * grid->block_rows; row < grid->rows; row++) {
    if (!grid_next_row(grid, &line, error)) return !grid->lines.failed;
    if (row < first) continue;
    shape = shape_of(grid, line);
    for (int i = 0; i < FEATURE_COUNT && row < grid->rows - 1; i++) {
      if (shape.counts[i] < least[i]) least[i] = shape.counts[i];
      if (shape.counts[i] > most[i]) most[i] = shape.counts[i];
    }
  }
  long number = grid->lines.last.number;
  if (is_cut(shape, least, most, compared)) {
    grid->rows--;
    recording_warn(grid->recording, "the file is cut off in line %ld, which is left out", number);
  } else if (may_be_cut(shape, most)) {
    recording_warn(grid->recording,
                   "line %ld has no ending, so its last number may be cut off; it is kept", number);
  }
  return true;
}
