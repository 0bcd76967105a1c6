/* Independent jobs that each give a few rows. They run on threads, and their rows are delivered in
 * order, so the result does not depend on the threads. */
#ifndef BASE_JOBS_H
#define BASE_JOBS_H

#include "base/delivery.h"

typedef struct job_list {
  long count;
  int threads;
  delivery *delivery; /* open */
  void *context;

  /* `rows` has the result's columns, and takes notes too. `*own` belongs to the thread: it is NULL
   * at first, and goes to `release` at the end. False ends all the jobs. */
  bool (*run)(void *context, void **own, long index, graze_table *rows, graze_error *error);
  void (*release)(void *own); /* or NULL */
} job_list;

/* Of several failures, the error is that of the first job. */
bool jobs_run(const job_list *jobs, graze_error *error);

#endif
