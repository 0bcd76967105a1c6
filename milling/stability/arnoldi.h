/* The largest eigenvalues of a period map, by Arnoldi's method. It belongs to one thread. */
#ifndef MILLING_STABILITY_ARNOLDI_H
#define MILLING_STABILITY_ARNOLDI_H

#include "milling/stability/period_map.h"

#include <stddef.h>

enum { MOST_ARNOLDI_STEPS = 400 };

/* Zeroed, it is ready for use. */
typedef struct arnoldi {
  double complex values[MOST_ARNOLDI_STEPS]; /* by falling size; the small ones are rough */
  int count;

  int size, enough; /* of a vector; the steps that sufficed last time */
  double *basis, *columns, *square;
  size_t basis_capacity, column_capacity, square_capacity;
} arnoldi;

bool arnoldi_run(arnoldi *arnoldi, period_map *map, graze_error *error);

/* The real and imaginary parts of the eigenvector of the largest. */
void arnoldi_vector(const arnoldi *arnoldi, double *real, double *imaginary);

void arnoldi_free(arnoldi *arnoldi);

#endif
