/* Linear least squares with a few well-scaled terms, by the normal equations. It allocates nothing,
 * as there are dozens of fits for each impact. */
#ifndef EXPERIMENTS_SIGNALS_SMALL_FIT_H
#define EXPERIMENTS_SIGNALS_SMALL_FIT_H

enum { MOST_FIT_TERMS = 6 };

/* Start from {terms}. */
typedef struct small_fit {
  int terms;
  double matrix[MOST_FIT_TERMS][MOST_FIT_TERMS], vector[MOST_FIT_TERMS], squares;
  double solution[MOST_FIT_TERMS];
} small_fit;

void small_fit_add(small_fit *fit, const double *terms, double value);

/* The sum of the squared residuals, but no less than its round-off. It is infinite if the terms
 * cannot be told apart. A term that is always zero is left out. */
double small_fit_solve(small_fit *fit);

/* The variance of a combination of the solution, if that of each value is 1. */
double small_fit_variance(const small_fit *fit, const double *combination);

/* 1, x, x^2, ... */
static inline void list_powers(double x, int count, double *powers) {
  for (int i = 0; i < count; i++) powers[i] = i ? powers[i - 1] * x : 1;
}

#endif
