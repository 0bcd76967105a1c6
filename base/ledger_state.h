/* The inside of a ledger, for ledger.c and ledger_ranks.c. */
#ifndef BASE_LEDGER_STATE_H
#define BASE_LEDGER_STATE_H

#include "base/ledger.h"

#include <pthread.h>

struct ledger {
  const ledger_plan *plan;
  ranks *ranks;           /* or NULL */
  checkpoint *checkpoint; /* or NULL */
  long left;              /* the points that the checkpoint did not have */
  int threads, lanes;
  int greeted; /* on rank 0: ranks 1 to this are waiting to begin */

  pthread_mutex_t lock; /* for all below */
  pthread_cond_t moved;
  bool halted;
  graze_error error;
  long end; /* the count, or the first point that failed */
  long next_to_start, next_to_deliver;
  void **waiting; /* a ring of the results that finished ahead of their turn */
  long window;    /* its size */
  double done;    /* in points, with parts of those under way */
  packet record;

  /* The other ranks only pass points through. */
  packet granted; /* the indices that no thread has taken */
  packet outcomes;
  long outcome_count;
};

/* Rank 0 checks that all have the same inputs. Then, once it has read the checkpoint, it lets them
 * begin or sends them away. Both are false if there is nothing to do. */
bool ledger_greet(ledger *ledger);
bool ledger_begin(ledger *ledger);

/* A thread beside those that compute. It returns when the computation has ended on all ranks. */
void *ledger_correspond(void *context);

/* On the other ranks, with the lock held: keeps a result, or else a failure, for rank 0. */
void ledger_post(ledger *ledger, long index, const void *result, const graze_error *error);

/* With the lock held: starts up to `wanted` points, and gives their count. */
long ledger_start_points(ledger *ledger, long wanted, long *first);

void ledger_halt(ledger *ledger);

static inline bool ledger_is_follower(const ledger *ledger) {
  return ranks_is_follower(ledger->ranks);
}

#endif
