/* Whether a recorded milling cut chatters. The method is in docs/chatter.md. */
#ifndef GRAZE_CHATTER_H
#define GRAZE_CHATTER_H

#include <graze/recording.h>

typedef struct graze_chatter_options {
  size_t size;
  int teeth;            /* must be given */
  double speed_rpm;     /* as it was set; 0 to take it from the signal */
  double max_speed_rpm; /* of the speeds to suggest; 0 for no limit */
} graze_chatter_options;

static inline graze_chatter_options graze_chatter_defaults(void) {
  graze_chatter_options options = {.size = sizeof options};
  return options;
}

/* One row, as `graze mill chatter` gives. The last note sums it up. */
graze_table *graze_chatter(const graze_source *source, const graze_chatter_options *options,
                           graze_error *error);

#endif
