/* Small numerical helpers for the inner loops, where a call to libm or GSL would show. */
#ifndef BASE_NUMERIC_H
#define BASE_NUMERIC_H

#include <stdbool.h>

#define PI 3.14159265358979323846

static inline double larger(double a, double b) {
  return a > b ? a : b;
}

static inline double smaller(double a, double b) {
  return a < b ? a : b;
}

static inline int larger_int(int a, int b) {
  return a > b ? a : b;
}

static inline int smaller_int(int a, int b) {
  return a < b ? a : b;
}

/* Solves matrix x = vector in place, by elimination with row pivoting. The matrix is stored by
 * rows and is overwritten. False if it is singular, where GSL would call its global handler. */
bool linear_solve(int size, double *matrix, double *vector);

#endif
