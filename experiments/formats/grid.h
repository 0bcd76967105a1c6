/* The rows of numbers in a text file, read in blocks through an index of where each one starts. */
#ifndef EXPERIMENTS_FORMATS_GRID_H
#define EXPERIMENTS_FORMATS_GRID_H

#include "experiments/formats/cells.h"
#include "experiments/formats/format.h"
#include "experiments/formats/stamps.h"

enum { MOST_COLUMNS = 2 * MOST_CHANNELS + 2 };

typedef enum column_use { COLUMN_SKIPPED, COLUMN_NUMBERS, COLUMN_STAMPS } column_use;

typedef struct grid_column {
  column_use use;
  stamp origin; /* from which stamps are counted */
} grid_column;

typedef enum line_role {
  LINE_SKIPPED,
  LINE_ROW,
  LINE_DOUBTFUL, /* a damaged row if rows follow, and else part of a footer */
  LINE_STRAY,    /* skipped, with a warning if rows follow */
  LINE_REFUSED   /* the error is set */
} line_role;

typedef struct grid grid;

/* Is asked of each line that does not start with a number. It may read on to skip lines. */
typedef line_role line_judge(grid *grid, span line, graze_error *error);

struct grid {
  /* Set by the format before grid_index, with `lines` at the first row. */
  recording *recording;
  line_stream lines;
  dialect dialect;
  grid_column *columns;
  int width;
  bool ends_in_comment; /* so that a further cell may hold anything */
  line_judge *judge;

  long rows, block_rows;
  bool is_indexed;
  struct grid_block {
    line_place place;
    bool was_parsed;
  } * blocks;
  size_t block_capacity;
  struct grid_slot {
    long block;
    double *values; /* column after column */
  } * slots;
  long slot_count;
  int complaints;
};

/* Finds the rows, without reading their numbers. */
bool grid_index(grid *grid, graze_error *error);
void grid_close(grid *grid);

/* A cell without a number reads as NaN, with a warning if it holds anything unexpected. */
bool grid_read(grid *grid, int column, long first, long count, double *values, graze_error *error);

/* The next row of the file. False at its end, or with lines.failed set. */
bool grid_next_row(grid *grid, span *line, graze_error *error);

/* Of the first few calls, so that a bad file does not fill the screen. */
bool grid_may_complain(grid *grid);

/* In grid_row.c: puts the value of column c in values[c * block_rows]. */
bool grid_parse_row(grid *grid, span line, bool complains, double *values, graze_error *error);

/* In grid_end.c: leaves out a last row that has no line ending and was cut short. */
bool grid_check_end(grid *grid, graze_error *error);

#endif
