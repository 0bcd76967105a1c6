#include "base/jobs.h"

#include "base/parallel.h"

#include <pthread.h>
#include <stdlib.h>

/* How far the threads may get ahead of a slow job, which bounds the memory. */
enum { WINDOW = 4096 };

/* What the threads share, under its lock. */
typedef struct board {
  const job_list *jobs;
  pthread_mutex_t lock;
  pthread_cond_t moved;
  long next_to_start, next_to_deliver, finished, first_failure;
  graze_table *waiting[WINDOW];
  bool halted;
  graze_error error;
} board;

static void deliver(board *board) {
  delivery *delivery = board->jobs->delivery;
  for (graze_table **next; *(next = &board->waiting[board->next_to_deliver % WINDOW]);
       board->next_to_deliver++) {
    table_append(delivery->batch, *next);
    table_copy_notes(delivery->result, *next);
    graze_table_free(*next);
    *next = NULL;
  }
  if (!delivery_flush(delivery) ||
      !delivery_progress(delivery, (double)++board->finished / (double)board->jobs->count))
    board->halted = true;
}

static void hand_in(board *board, long index, graze_table *rows, const graze_error *error) {
  if (rows) {
    board->waiting[index % WINDOW] = rows;
    if (!board->halted) deliver(board);
  } else if (board->error.status == GRAZE_OK || index < board->first_failure) {
    board->first_failure = index;
    board->error = *error;
    board->halted = true;
  }
  pthread_cond_broadcast(&board->moved);
}

static void work(void *context) {
  board *board = context;
  const job_list *jobs = board->jobs;
  void *own = NULL;
  pthread_mutex_lock(&board->lock);
  while (!board->halted && board->next_to_start < jobs->count) {
    if (board->next_to_start == board->next_to_deliver + WINDOW) {
      pthread_cond_wait(&board->moved, &board->lock);
      continue;
    }
    long index = board->next_to_start++;
    graze_table *rows = table_create_like(jobs->delivery->batch);
    pthread_mutex_unlock(&board->lock);
    graze_error error = {GRAZE_OK, ""};
    if (!(rows ? jobs->run(jobs->context, &own, index, rows, &error) : out_of_memory(&error)))
      graze_table_free(rows), rows = NULL;
    pthread_mutex_lock(&board->lock);
    hand_in(board, index, rows, &error);
  }
  pthread_mutex_unlock(&board->lock);
  if (own && jobs->release) jobs->release(own);
}

bool jobs_run(const job_list *jobs, graze_error *error) {
  if (jobs->threads < 0 || jobs->threads > MOST_THREADS)
    return BAD_INPUT(error, "the number of threads must lie between 1 and %d", MOST_THREADS);
  board *board = malloc(sizeof *board);
  if (!board) return out_of_memory(error);
  *board = (struct board){jobs, PTHREAD_MUTEX_INITIALIZER, .moved = PTHREAD_COND_INITIALIZER};
  parallel_run(parallel_thread_count(jobs->threads, jobs->count), work, board);
  for (int i = 0; i < WINDOW; i++) graze_table_free(board->waiting[i]);
  bool fine = board->error.status == GRAZE_OK;
  if (!fine) error_copy(error, &board->error);
  pthread_cond_destroy(&board->moved);
  pthread_mutex_destroy(&board->lock);
  free(board);
  return fine;
}
