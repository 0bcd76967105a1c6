/* What an engine may have found out about each signal of a piece, to spare the run the search. */
#ifndef SIM_FALLS_H
#define SIM_FALLS_H

#include <stddef.h>

enum { FALL_FIELDS = 5 };

/* Each field has a number for each lane. */
typedef struct lane_fall {
  double *at;           /* a root at which it falls, or NaN; then the rest mean nothing */
  double *slope, *bend; /* there; the bend is half the second derivative */
  double *middle;       /* of a guard: its value halfway there */
  double *least; /* of a guard: a bound on it before there. Of the watched rate, even without a
                    root: how often it may change sign. */
} lane_fall;

static inline lane_fall lane_fall_of(double *falls, int signal, ptrdiff_t lanes) {
  double *own = falls + signal * lanes * FALL_FIELDS;
  return (lane_fall){own, own + lanes, own + 2 * lanes, own + 3 * lanes, own + 4 * lanes};
}

#endif
