/* The recent motion of a run with delays, and the times at which its kinks come round again. */
#ifndef SIM_PAST_H
#define SIM_PAST_H

#include "models/program.h"

enum { MOST_DELAYS = 16, PAST_TERMS = 13 };

/* The derivative of this order jumps at this time. */
typedef struct breakpoint {
  precise time;
  int order;
} breakpoint;

typedef struct past {
  past_reader reader;
  int size; /* of a state */
  double delays[MOST_DELAYS], shortest, longest;
  int delay_count;

  /* Each record is its start (two numbers), its unit of time, its reach, and a polynomial for each
   * state. Before the first, the motion stood still at that record's start. */
  double *records;
  size_t first, count, capacity;

  breakpoint *pending; /* the soonest last */
  size_t pending_count, pending_capacity;
  precise passed; /* the last breakpoint */
  bool failed;    /* out of memory */
} past;

/* Starts from a state that has always been there, or from the motion so far, moved by `shift`. */
void past_start(past *past, const double *delays, int delay_count, precise now, const double *state,
                const double *shift);
void past_free(past *past);

/* `series` has PAST_TERMS coefficients for each state. */
void past_record(past *past, precise start, double unit, double reach, const double *series);

/* Notes a jump, now, in the derivative of this order. */
void past_note_jump(past *past, precise now, int order);

/* The time to the next breakpoint, or infinity. */
double past_time_to_breakpoint(const past *past, precise now);

/* Moves on over the breakpoints that have been reached. True if there were any. */
bool past_pass_breakpoints(past *past, precise now);

#endif
