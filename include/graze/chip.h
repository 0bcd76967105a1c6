/* What the feed does to the delay, the chip and the wall, for a rigid tool (Long, 2006). */
#ifndef GRAZE_CHIP_H
#define GRAZE_CHIP_H

#include <graze/cut.h>

typedef struct graze_chip_options {
  size_t size;
  int points; /* angles from the shifted entry to the shifted exit; 181 by default */
} graze_chip_options;

static inline graze_chip_options graze_chip_defaults(void) {
  graze_chip_options options = {.size = sizeof options};
  return options;
}

/* A row for each tooth angle. docs/cut-files.md lists the columns. */
graze_table *graze_chip_compute(const graze_cut *cut, const graze_chip_options *options,
                                graze_error *error);

#endif
