/* Hands out numbered points to threads and ranks as they ask for them, and delivers the results in
 * order, so that the outcome does not depend on who computed what, or in which run. */
#ifndef BASE_LEDGER_H
#define BASE_LEDGER_H

#include "base/delivery.h"
#include "base/sharing.h"

typedef struct ledger ledger;

typedef struct ledger_plan {
  long count;
  int threads;
  int lanes;             /* the most points that a thread can have under way */
  bool in_turn;          /* use one thread, however many are offered */
  bool keeps_stragglers; /* after a stop, deliver the finished points beyond a gap too */
  delivery *delivery;    /* open */
  sharing *sharing;      /* or NULL */
  void *context;

  /* Runs on each thread, and takes up to `lanes` points at a time until there are no more. */
  void (*work)(void *context, ledger *ledger, int lanes);

  /* Adds a result's rows to the delivery's batch. Only on rank 0, and one call at a time. */
  void (*accept)(void *context, long index, const void *result);
  void (*release)(void *result);

  /* Needed only with `sharing`. `unpack` gives NULL if memory runs out, or with packet->failed if
   * the bytes make no sense. */
  void (*pack)(void *context, const void *result, packet *packet);
  void *(*unpack)(void *context, packet *packet);
} ledger_plan;

bool ledger_run(const ledger_plan *plan, graze_error *error);

enum { NO_POINT_YET = -1, NO_MORE_POINTS = -2, EVERY_POINT = -1 };

/* The index of a point to compute. Only a thread that has none under way may wait. */
long ledger_take(ledger *ledger, bool wait);

/* Takes over the result. `progress` is the share of the point that has not been reported. */
void ledger_hand_in(ledger *ledger, long index, void *result, double progress);

/* The points before `index` are still delivered, and the error of the first failure stands.
 * EVERY_POINT ends the computation at once. */
void ledger_fail(ledger *ledger, long index, const graze_error *error);

/* Adds progress, in points, and tells the caller. False once the threads should stop. */
bool ledger_report(ledger *ledger, double progress);

#endif
