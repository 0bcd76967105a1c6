/* A ledger over several ranks. Each of the others reports its results to rank 0 and asks for enough
 * points to fill its lanes, with a small reserve to last until the next answer. */
#include "base/clock.h"
#include "base/ledger_state.h"

#include <graze/graze.h>
#include <math.h>
#include <string.h>

static const double SECONDS_A_NAP = 1e-3, SECONDS_A_REPORT = 0.02;

/* The reserve is this much work, at the pace of the last fraction of a second. */
static const double SECONDS_IN_RESERVE = 0.03, SECONDS_OF_PACE = 0.2;

static void stop_for_another(ledger *ledger) {
  pthread_mutex_lock(&ledger->lock);
  ledger->ranks->interrupted = ledger->plan->delivery->stopped = true;
  pthread_mutex_unlock(&ledger->lock);
  ledger_halt(ledger);
}

static bool explain_goodbye(ledger *ledger, int rank, packet *message) {
  graze_error outcome;
  message_take_error(message, &outcome);
  if (outcome.status == GRAZE_STOPPED) return stop_for_another(ledger), false;
  if (outcome.status == GRAZE_OK)
    return BAD_INPUT(&ledger->error, "rank %d was given another command than rank 0", rank);
  error_set(&ledger->error, outcome.status, "on rank %d: %s", rank, outcome.message);
  return false;
}

static bool hear_hello(ledger *ledger, int rank, packet *message) {
  if (ranks_await(ledger->ranks, rank, message) == MESSAGE_GOODBYE)
    return explain_goodbye(ledger, rank, message);
  ledger->greeted = rank;
  const char *release = packet_take_text(message);
  if (strcmp(release, GRAZE_VERSION) != 0)
    return FAILED(&ledger->error, "rank %d runs Graze %s, and rank 0 runs %s", rank, release,
                  GRAZE_VERSION);
  graze_error differences = {0};
  return inputs_agree(&ledger->plan->sharing->inputs, message, &differences) ||
         BAD_INPUT(&ledger->error,
                   "rank %d has other inputs than rank 0: %s\nIf each is to run a command of its "
                   "own, set GRAZE_MPI=off.",
                   rank, differences.message);
}

bool ledger_greet(ledger *ledger) {
  packet message = {0};
  bool fine = true;
  if (ledger_is_follower(ledger)) {
    const packet *inputs = &ledger->plan->sharing->inputs;
    message_begin(&message, MESSAGE_HELLO);
    packet_put_text(&message, GRAZE_VERSION);
    packet_put_bytes(&message, inputs->bytes, inputs->size);
    ranks_send(ledger->ranks, 0, &message);
  } else {
    for (int rank = 1; fine && rank < ledger->ranks->transport.count; rank++)
      fine = hear_hello(ledger, rank, &message);
  }
  packet_free(&message);
  return fine;
}

bool ledger_begin(ledger *ledger) {
  packet message = {0};
  if (ledger_is_follower(ledger)) {
    ledger->halted = ranks_await(ledger->ranks, 0, &message) != MESSAGE_BEGIN;
    ledger->left = (long)packet_take_integer(&message, 8);
  } else {
    message_begin(&message, ledger->halted ? MESSAGE_END : MESSAGE_BEGIN);
    packet_put_integer(&message, ledger->left, 8);
    for (int rank = 1; rank <= ledger->greeted; rank++) ranks_send(ledger->ranks, rank, &message);
  }
  packet_free(&message);
  return !ledger->halted;
}

void ledger_post(ledger *ledger, long index, const void *result, const graze_error *error) {
  packet_put_integer(&ledger->outcomes, index, 8);
  packet_put_integer(&ledger->outcomes, result != NULL, 1);
  if (result)
    ledger->plan->pack(ledger->plan->context, result, &ledger->outcomes);
  else
    message_put_error(&ledger->outcomes, error);
  ledger->outcome_count++;
}

static void take_outcome(ledger *ledger, packet *report) {
  long index = (long)packet_take_integer(report, 8);
  graze_error error;
  if (!packet_take_integer(report, 1)) {
    message_take_error(report, &error);
    ledger_fail(ledger, index, &error);
    return;
  }
  void *result = ledger->plan->unpack(ledger->plan->context, report);
  if (result) {
    ledger_hand_in(ledger, index, result, 1);
    return;
  }
  error_set(&error, GRAZE_FAILED, report->failed ? "a rank's result is garbled" : "out of memory");
  report->failed = true;
  ledger_fail(ledger, EVERY_POINT, &error);
}

/* The grant goes out first, so that the rank need not wait while its rows are written. */
static void answer(ledger *ledger, int rank, packet *report, packet *grant) {
  packet_take_integer(report, 1);
  if (packet_take_integer(report, 1)) stop_for_another(ledger);
  long wanted = (long)packet_take_integer(report, 8), first;
  pthread_mutex_lock(&ledger->lock);
  long count = ledger_start_points(ledger, wanted, &first);
  pthread_mutex_unlock(&ledger->lock);
  message_begin(grant, MESSAGE_GRANT);
  packet_put_integer(grant, first, 8);
  packet_put_integer(grant, count, 8);
  ranks_send(ledger->ranks, rank, grant);
  while (packet_left(report)) take_outcome(ledger, report);
}

static bool is_over(ledger *ledger) {
  pthread_mutex_lock(&ledger->lock);
  bool over = ledger->halted || ledger->next_to_deliver >= ledger->end;
  pthread_mutex_unlock(&ledger->lock);
  return over;
}

static void lead(ledger *ledger, packet *report, packet *grant) {
  while (!is_over(ledger) && ledger_report(ledger, 0)) {
    int rank = ANY_RANK;
    if (ranks_poll(ledger->ranks, &rank, report))
      answer(ledger, rank, report, grant);
    else
      clock_sleep(SECONDS_A_NAP);
  }
  ledger_halt(ledger);
  for (int rank = 1; rank < ledger->ranks->transport.count; rank++) {
    ranks_await(ledger->ranks, rank, report);
    ranks_send_end(ledger->ranks, rank);
  }
}

typedef struct appetite {
  long held;       /* points that are granted and not yet reported */
  double recent;   /* how many were finished lately; the count fades with time */
  double reported; /* when */
  bool refused;    /* the last request got nothing, so the next need not hurry */
} appetite;

/* With the lock held. False if there is no reason to report yet. */
static bool write_report(ledger *ledger, appetite *appetite, packet *report) {
  double now = clock_seconds(), since = now - appetite->reported;
  long finished = ledger->outcome_count;
  double recent = appetite->recent * exp(-since / SECONDS_OF_PACE) + (double)finished;
  long reserve = (long)(recent * SECONDS_IN_RESERVE / SECONDS_OF_PACE);
  long wanted = (long)ledger->threads * ledger->lanes + reserve - (appetite->held - finished);
  bool hungry = wanted > reserve / 3 && !appetite->refused;
  if (!hungry && since < SECONDS_A_REPORT) return false;
  *appetite = (struct appetite){appetite->held - finished, recent, now, wanted > 0};
  message_begin(report, MESSAGE_REPORT);
  packet_put_integer(report, ledger->halted, 1);
  packet_put_integer(report, wanted > 0 ? wanted : 0, 8);
  packet_put_bytes(report, ledger->outcomes.bytes, ledger->outcomes.size);
  report->failed |= ledger->outcomes.failed || ledger->granted.failed;
  packet_clear(&ledger->outcomes);
  ledger->outcome_count = 0;
  return true;
}

static void take_grant(ledger *ledger, appetite *appetite, packet *grant) {
  long first = (long)packet_take_integer(grant, 8), count = (long)packet_take_integer(grant, 8);
  if (!count) return;
  appetite->held += count;
  appetite->refused = false;
  pthread_mutex_lock(&ledger->lock);
  packet *queue = &ledger->granted;
  queue->size -= queue->read;
  if (queue->size) memmove(queue->bytes, queue->bytes + queue->read, queue->size);
  queue->read = 0;
  for (long i = 0; i < count; i++) packet_put_integer(queue, first + i, 8);
  pthread_cond_broadcast(&ledger->moved);
  pthread_mutex_unlock(&ledger->lock);
}

static void follow(ledger *ledger, packet *report, packet *grant) {
  for (appetite appetite = {0};; clock_sleep(SECONDS_A_NAP)) {
    ledger_report(ledger, 0);
    pthread_mutex_lock(&ledger->lock);
    bool due = write_report(ledger, &appetite, report);
    pthread_mutex_unlock(&ledger->lock);
    if (!due) continue;
    ranks_send(ledger->ranks, 0, report);
    if (ranks_await(ledger->ranks, 0, grant) == MESSAGE_END) break;
    take_grant(ledger, &appetite, grant);
  }
  ledger_halt(ledger);
}

void *ledger_correspond(void *context) {
  packet report = {0}, grant = {0};
  (ledger_is_follower(context) ? follow : lead)(context, &report, &grant);
  packet_free(&report);
  packet_free(&grant);
  return NULL;
}
