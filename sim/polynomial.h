/* Where a polynomial first falls below a level, however briefly it does. */
#ifndef SIM_POLYNOMIAL_H
#define SIM_POLYNOMIAL_H

#include <stdbool.h>

enum { HIGHEST_DEGREE = 24 };

typedef struct polynomial {
  int degree; /* even */
  double coefficient[HIGHEST_DEGREE + 1];
} polynomial;

double polynomial_value(const polynomial *polynomial, double s);

typedef struct fall {
  double at_floor; /* where it first goes below the floor */
  double at_zero;  /* where it came down through zero on the way, or `from` if it did not */
} fall;

/* Looks between `from` and `to`, for a floor of zero or less. False if there is no fall. */
bool polynomial_first_fall(const polynomial *polynomial, double from, double to, double floor,
                           fall *fall);

#endif
