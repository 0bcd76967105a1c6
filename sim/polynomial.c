/* Roots are isolated in Bernstein form: an interval holds no root if its coefficients keep their
 * sign, and exactly one if they change sign once. Any other interval is halved. */
#include "sim/polynomial.h"

#include "base/numeric.h"

#include <float.h>
#include <math.h>

enum { DEEPEST_HALVING = 100, MOST_ITERATIONS = 200 };

typedef struct bracket {
  double from, to, guess;
} bracket;

double polynomial_value(const polynomial *polynomial, double s) {
  double value = polynomial->coefficient[polynomial->degree];
  for (int k = polynomial->degree - 1; k >= 0; k--) value = value * s + polynomial->coefficient[k];
  return value;
}

static void to_bernstein(const polynomial *source, double from, double to, double *bernstein) {
  int degree = source->degree;
  double sums[HIGHEST_DEGREE + 2] = {0}, factor = 1;
  for (int k = 0; k <= degree; k++) sums[k] = source->coefficient[k];
  for (int i = 0; from != 0 && i < degree; i++)
    for (int k = degree - 1; k >= i; k--) sums[k] += from * sums[k + 1];
  for (int k = 0; k < degree; k++) {
    factor *= (to - from) * ((double)(k + 1) / (degree - k));
    sums[k + 1] *= factor;
  }
#pragma GCC unroll 32
  for (int j = 0; j <= HIGHEST_DEGREE; j++) {
    bernstein[j] = sums[0];
#pragma GCC unroll 32
    for (int k = 0; k < HIGHEST_DEGREE - j; k++) sums[k] += sums[k + 1];
  }
}

/* `bernstein` is used up. */
static bool isolate(double *bernstein, int degree, bracket *where, int depth) {
  int first = 0, last;
  while (first <= degree && bernstein[first] >= 0) first++;
  if (first > degree) return false;
  for (last = first; last <= degree && bernstein[last] < 0;) last++;
  double from = where->from, to = where->to, middle = from + (to - from) / 2;
  if (first == 0) {
    where->to = where->guess = from;
    return true;
  }
  if (last > degree || depth == DEEPEST_HALVING || middle <= from || middle >= to) {
    double share = bernstein[first - 1] / (bernstein[first - 1] - bernstein[first]);
    where->guess = from + (to - from) * (first - 1 + share) / degree;
    return bernstein[degree] < 0;
  }
  double left[HIGHEST_DEGREE + 1];
  for (int j = 0; j <= degree; j++) { /* de Casteljau; the right half is left in `bernstein` */
    left[j] = bernstein[0];
    for (int k = 0; k < degree - j; k++) bernstein[k] = (bernstein[k] + bernstein[k + 1]) / 2;
  }
  where->to = middle;
  if (isolate(left, degree, where, depth + 1)) return true;
  *where = (bracket){middle, to, 0};
  return isolate(bernstein, degree, where, depth + 1);
}

/* Halley's method, kept inside a bracket that starts above the level and ends below it. */
static double refine(const polynomial *polynomial, double level, bracket where, double *slope) {
  double s = where.guess;
  for (int i = 0; i < MOST_ITERATIONS && where.from < where.to; i++) {
    double value = 0, half_bend = 0;
    *slope = 0;
    for (int k = polynomial->degree; k >= 0; k--) {
      half_bend = half_bend * s + *slope;
      *slope = *slope * s + value;
      value = value * s + polynomial->coefficient[k];
    }
    value -= level;
    *(value < 0 ? &where.to : &where.from) = s;
    double newton = value / *slope, curving = newton * half_bend / *slope;
    double next = s - newton / (1 - curving);
    bool inside = *slope < 0 && fabs(curving) < 0.5 && next >= where.from && next <= where.to;
    if (inside && fabs(newton) <= 1e-7 * s && fabs(curving) <= 1e-7) return next;
    if (where.to - where.from <= DBL_EPSILON * where.to) break;
    s = inside ? next : where.from + (where.to - where.from) / 2;
  }
  return s;
}

/* The floor is only just below zero, so zero is mostly a tiny way back. */
static double back_to_zero(const polynomial *polynomial, double from, double at_floor, double floor,
                           double slope) {
  double back = slope < 0 ? floor / slope : 0;
  if (slope < 0 && back <= 1e-10 * (at_floor - from)) return at_floor - back;
  back = larger(smaller(2 * back, (at_floor - from) / 2), 1e-10 * (at_floor - from));
  for (double to = at_floor; to > from; back *= 2) {
    double s = larger(at_floor - back, from);
    if (polynomial_value(polynomial, s) > 0)
      return refine(polynomial, 0, (bracket){s, to, (s + to) / 2}, &slope);
    to = s;
  }
  return from;
}

bool polynomial_first_fall(const polynomial *polynomial, double from, double to, double floor,
                           fall *fall) {
  double bernstein[HIGHEST_DEGREE + 1], slope = 0;
  to_bernstein(polynomial, from, to, bernstein);
  for (int k = 0; k <= polynomial->degree; k++) bernstein[k] -= floor;
  bracket where = {from, to, 0};
  if (!isolate(bernstein, polynomial->degree, &where, 0)) return false;
  fall->at_floor = refine(polynomial, floor, where, &slope);
  fall->at_zero = back_to_zero(polynomial, from, fall->at_floor, floor, slope);
  return true;
}
