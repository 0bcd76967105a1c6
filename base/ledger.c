#include "base/ledger_state.h"
#include "base/parallel.h"

#include <stdlib.h>

/* How many points may finish ahead of a slow one, which bounds the memory. */
enum { WINDOW_A_LANE = 1024, SMALLEST_WINDOW = 4096, LARGEST_WINDOW = 1 << 22 };

static long least(long a, long b) {
  return a < b ? a : b;
}

static long share_of(long count, long parts) {
  return count > parts ? (count + parts - 1) / parts : 1;
}

/* The static functions that change the ledger need its lock, once there are threads. */
static void note_failure(ledger *ledger, long index, const graze_error *error) {
  if (ledger_is_follower(ledger)) {
    ledger_post(ledger, index, NULL, error);
  } else if (index < ledger->end) {
    ledger->end = index;
    ledger->error = *error;
    ledger->halted |= index == EVERY_POINT;
  }
  pthread_cond_broadcast(&ledger->moved);
}

static void accept(ledger *ledger, void *result) {
  const ledger_plan *plan = ledger->plan;
  plan->accept(plan->context, ledger->next_to_deliver, result);
  plan->release(result);
  if (!delivery_flush(plan->delivery)) ledger->halted = true;
}

static void save(ledger *ledger, const void *result) {
  graze_error error;
  packet_clear(&ledger->record);
  ledger->plan->pack(ledger->plan->context, result, &ledger->record);
  if (!checkpoint_add(ledger->checkpoint, &ledger->record, &error))
    note_failure(ledger, EVERY_POINT, &error);
}

static void deliver(ledger *ledger) {
  for (; !ledger->halted && ledger->next_to_deliver < ledger->end; ledger->next_to_deliver++) {
    void **next = &ledger->waiting[ledger->next_to_deliver % ledger->window];
    if (!*next) return;
    if (ledger->checkpoint) save(ledger, *next);
    accept(ledger, *next);
    *next = NULL;
  }
}

static void clear_window(ledger *ledger) {
  bool kept = ledger->plan->keeps_stragglers && ledger->error.status == GRAZE_OK;
  for (; ledger->next_to_deliver < ledger->next_to_start; ledger->next_to_deliver++) {
    void *result = ledger->waiting[ledger->next_to_deliver % ledger->window];
    if (result && kept) accept(ledger, result);
    if (result && !kept) ledger->plan->release(result);
  }
}

long ledger_start_points(ledger *ledger, long wanted, long *first) {
  long room = least(ledger->end, ledger->next_to_deliver + ledger->window) - ledger->next_to_start;
  long count = ledger->halted || room < 0 ? 0 : least(wanted, room);
  *first = ledger->next_to_start;
  ledger->next_to_start += count;
  return count;
}

static long next_point(ledger *ledger) {
  if (ledger->halted) return NO_MORE_POINTS;
  if (ledger_is_follower(ledger))
    return packet_left(&ledger->granted) ? (long)packet_take_integer(&ledger->granted, 8)
                                         : NO_POINT_YET;
  long index;
  if (ledger_start_points(ledger, 1, &index)) return index;
  return index < ledger->end ? NO_POINT_YET : NO_MORE_POINTS;
}

long ledger_take(ledger *ledger, bool wait) {
  pthread_mutex_lock(&ledger->lock);
  long index;
  while ((index = next_point(ledger)) == NO_POINT_YET && wait)
    pthread_cond_wait(&ledger->moved, &ledger->lock);
  pthread_mutex_unlock(&ledger->lock);
  return index;
}

void ledger_hand_in(ledger *ledger, long index, void *result, double progress) {
  pthread_mutex_lock(&ledger->lock);
  ledger->done += progress;
  if (ledger_is_follower(ledger)) {
    ledger_post(ledger, index, result, NULL);
    ledger->plan->release(result);
  } else {
    ledger->waiting[index % ledger->window] = result;
    deliver(ledger);
    pthread_cond_broadcast(&ledger->moved);
  }
  pthread_mutex_unlock(&ledger->lock);
}

void ledger_fail(ledger *ledger, long index, const graze_error *error) {
  pthread_mutex_lock(&ledger->lock);
  note_failure(ledger, index, error);
  pthread_mutex_unlock(&ledger->lock);
}

void ledger_halt(ledger *ledger) {
  pthread_mutex_lock(&ledger->lock);
  ledger->halted = true;
  pthread_cond_broadcast(&ledger->moved);
  pthread_mutex_unlock(&ledger->lock);
}

bool ledger_report(ledger *ledger, double progress) {
  graze_error error;
  pthread_mutex_lock(&ledger->lock);
  ledger->done += progress;
  if (!ledger->halted && ledger->checkpoint && !checkpoint_tend(ledger->checkpoint, &error))
    note_failure(ledger, EVERY_POINT, &error);
  if (!ledger->halted &&
      !delivery_progress(ledger->plan->delivery, ledger->done / (double)ledger->left))
    ledger->halted = true;
  bool going = !ledger->halted;
  if (!going) pthread_cond_broadcast(&ledger->moved);
  pthread_mutex_unlock(&ledger->lock);
  return going;
}

static bool replay(ledger *ledger, graze_error *error) {
  const ledger_plan *plan = ledger->plan;
  packet *record = &ledger->record;
  for (; !ledger->halted && ledger->left; ledger->left--) {
    if (!checkpoint_read(ledger->checkpoint, record, error)) return false;
    if (ledger->checkpoint->adding) break;
    void *result = plan->unpack(plan->context, record);
    if (!result && !record->failed) return out_of_memory(error);
    if (!result)
      return BAD_INPUT(error, "the checkpoint %s is damaged; delete it to begin again",
                       ledger->checkpoint->path);
    accept(ledger, result);
    ledger->next_to_start = ++ledger->next_to_deliver;
  }
  return true;
}

static void work(void *context) {
  ledger *ledger = context;
  ledger->plan->work(ledger->plan->context, ledger, ledger->lanes);
}

/* No thread takes more than its share at the start, so that a few long points are spread too. */
static bool make_room(ledger *ledger, graze_error *error) {
  const ledger_plan *plan = ledger->plan;
  long processes = ledger->ranks ? ledger->ranks->transport.count : 1;
  int requested = plan->threads || !ledger->ranks ? plan->threads : ledger->ranks->threads;
  ledger->threads =
      parallel_thread_count(plan->in_turn ? 1 : requested, share_of(ledger->left, processes));
  long threads = processes * ledger->threads;
  ledger->lanes = (int)least(plan->lanes, share_of(ledger->left, threads));
  if (ledger_is_follower(ledger)) return true;
  ledger->window = least(least(ledger->left, LARGEST_WINDOW),
                         SMALLEST_WINDOW + WINDOW_A_LANE * threads * ledger->lanes);
  ledger->waiting = calloc(ledger->window, sizeof(void *));
  return ledger->waiting || out_of_memory(error);
}

static void compute(ledger *ledger) {
  graze_error error;
  pthread_t correspondent;
  bool has_ranks = ledger->ranks, ready = make_room(ledger, &error);
  if (ready && has_ranks && pthread_create(&correspondent, NULL, ledger_correspond, ledger) != 0)
    ready = FAILED(&error, "cannot start a thread");
  if (!ready) {
    note_failure(ledger, EVERY_POINT, &error);
    if (has_ranks) ledger_correspond(ledger);
    return;
  }
  parallel_run(ledger->threads, work, ledger);
  if (has_ranks) pthread_join(correspondent, NULL);
  clear_window(ledger);
}

bool ledger_run(const ledger_plan *plan, graze_error *error) {
  if (plan->threads < 0 || plan->threads > MOST_THREADS)
    return BAD_INPUT(error, "the number of threads must lie between 1 and %d", MOST_THREADS);
  sharing *sharing = plan->sharing;
  ledger ledger = {.plan = plan,
                   .ranks = sharing ? sharing->ranks : NULL,
                   .checkpoint =
                       sharing && sharing->checkpoint.stream ? &sharing->checkpoint : NULL,
                   .left = plan->count,
                   .lock = PTHREAD_MUTEX_INITIALIZER,
                   .moved = PTHREAD_COND_INITIALIZER,
                   .end = plan->count};
  ledger.halted = ledger.ranks && !ledger_greet(&ledger);
  if (ledger.checkpoint && !replay(&ledger, &ledger.error)) ledger.halted = true;
  ledger.halted |= !ledger.left;
  if (ledger.ranks ? ledger_begin(&ledger) : !ledger.halted) compute(&ledger);
  free(ledger.waiting);
  packet_free(&ledger.record);
  packet_free(&ledger.granted);
  packet_free(&ledger.outcomes);
  pthread_cond_destroy(&ledger.moved);
  pthread_mutex_destroy(&ledger.lock);
  if (ledger.error.status != GRAZE_OK) error_copy(error, &ledger.error);
  return ledger.error.status == GRAZE_OK;
}
