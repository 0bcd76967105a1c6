/* What all computations on a model have in common. */
#ifndef GRAZE_COMPUTE_H
#define GRAZE_COMPUTE_H

#include <graze/table.h>
#include <stdbool.h>

typedef enum graze_engine {
  GRAZE_ENGINE_AUTO = 0, /* Taylor, handing stiff stretches to CVODE */
  GRAZE_ENGINE_TAYLOR = 1,
  GRAZE_ENGINE_CVODE = 2
} graze_engine;

/* Callbacks may come from any thread of the computation, but never two at once. Returning false
 * stops it: the finished rows are then returned, with the status GRAZE_STOPPED. */

/* Called often, with the share of the work that is done, from 0 to 1. */
typedef bool graze_progress_callback(void *context, double share);

/* Called with each batch of finished rows, in order. The batch is valid only during the call. */
typedef bool graze_rows_callback(void *context, const graze_table *rows);

#endif
