#include "base/parallel.h"

#ifdef _OPENMP
#include <omp.h>
#endif

int parallel_thread_count(int requested, long jobs) {
#ifdef _OPENMP
  int threads = requested > 0 ? requested : omp_get_max_threads();
  return threads < jobs ? threads : (int)jobs;
#else
  (void)requested;
  (void)jobs;
  return 1;
#endif
}

void parallel_run(int threads, void (*worker)(void *context), void *context) {
  if (threads <= 1) {
    worker(context);
    return;
  }
#pragma omp parallel num_threads(threads)
  worker(context);
}
