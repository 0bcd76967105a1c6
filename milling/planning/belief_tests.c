/* The test cuts: whether they can all be true, and which sampled boundaries they leave. */
#include "milling/planning/belief.h"
#include "milling/test_cuts.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TESTS = 2000, ENOUGH_KEPT = 100, MOST_LINES_NAMED = 12 };

static int by_speed(const void *a, const void *b) {
  const tried_cut *first = a, *second = b;
  if (first->speed != second->speed) return first->speed < second->speed ? -1 : 1;
  return first->line - second->line;
}

/* Undoes the rounding on the way through SI units, so that a test can lie exactly on a node. */
static double as_written(double value) {
  return nearbyint(value * 1e8) / 1e8;
}

static bool take_tests(belief *belief, const test_cuts *read, graze_error *error) {
  static const char *const columns[] = {"speed", "depth", "result"};
  if (read->count > MOST_TESTS)
    return BAD_INPUT(error, "%s has more than %d test cuts", belief->options.tests, MOST_TESTS);
  graze_table *drawn = table_attach_part(belief->table, "tests");
  belief->tests = ARENA_ARRAY(&belief->arena, tried_cut, read->count + 1);
  if (!drawn || !belief->tests) return out_of_memory(error);
  for (int i = 0; i < LENGTH_OF(columns); i++)
    table_add_column(drawn, (table_column){.name = columns[i]});
  for (size_t i = 0; i < read->count; i++) {
    const test_cut *each = &read->items[i];
    tried_cut tried = {as_written(each->speed / RPM), as_written(1e3 * each->depth),
                       each->result == TEST_STABLE, each->line};
    belief->tests[belief->test_count++] = tried;
    table_add_numbers(drawn, (double[]){tried.speed, tried.depth, each->result});
    if (each->result == TEST_MARGINAL)
      table_add_note(belief->table, NAN, "a marginal test counts as one that chattered");
  }
  qsort(belief->tests, read->count, sizeof *belief->tests, by_speed);
  return true;
}

static bool tests_agree(const belief *belief, graze_error *error) {
  const tried_cut *end = belief->tests + belief->test_count;
  for (const tried_cut *calm = belief->tests; calm < end; calm++)
    for (const tried_cut *loud = belief->tests; calm->stable && loud < end; loud++)
      if (!loud->stable && loud->speed == calm->speed && loud->depth <= calm->depth)
        return BAD_INPUT(error,
                         "%s: the tests on lines %d and %d contradict each other: at %.6g rpm, "
                         "%.4g mm was stable but %.4g mm was not\nNo single limit fits both. "
                         "Repeat them, or remove the one in doubt.",
                         belief->options.tests, smaller_int(calm->line, loud->line),
                         larger_int(calm->line, loud->line), calm->speed, calm->depth, loud->depth);
  return true;
}

bool belief_read_tests(belief *belief, graze_error *error) {
  if (!belief->options.tests) return true;
  test_cuts read = {0};
  bool fine =
      test_cuts_read_for(belief->file, belief->options.tests, &read, belief->table, error) &&
      take_tests(belief, &read, error) && tests_agree(belief, error);
  free(read.items);
  return fine;
}

static bool draw_fits(const belief *belief, int draw, int test) {
  const tried_cut *tried = &belief->tests[test];
  return (tried->depth < belief_limits_at(belief, belief->speed_count + test)[draw]) ==
         tried->stable;
}

/* Drops every test that is not needed to rule out all the draws, and names the rest. */
static bool name_the_misfits(belief *belief, int *misses, graze_error *error) {
  int draws = belief->options.draws, named = 0;
  error_set(error, GRAZE_BAD_INPUT, "%s: none of the %d sampled boundaries agrees with",
            belief->options.tests, draws);
  for (int test = 0; test < belief->test_count; test++) {
    bool needed = false;
    for (int draw = 0; draw < draws; draw++)
      needed |= misses[draw] == 1 && !draw_fits(belief, draw, test);
    for (int draw = 0; !needed && draw < draws; draw++)
      misses[draw] -= !draw_fits(belief, draw, test);
    const tried_cut *tried = &belief->tests[test];
    if (needed && ++named <= MOST_LINES_NAMED)
      error_append(error, "%s line %d (%s at %.6g rpm and %.4g mm)", named > 1 ? " and" : "",
                   tried->line, tried->stable ? "stable" : "chatter", tried->speed, tried->depth);
  }
  error_append(error,
               "%s\nCheck the tests, or allow more doubt: a wider range of kt, "
               "--frequency-scatter, --damping-scatter or more --draws.",
               named > MOST_LINES_NAMED ? " and more together"
               : named > 1              ? " together"
                                        : "");
  return false;
}

bool belief_apply_tests(belief *belief, graze_error *error) {
  int draws = belief->options.draws, *misses = ARENA_ARRAY(&belief->arena, int, draws);
  if (!misses) return out_of_memory(error);
  for (int draw = 0; draw < draws; draw++) {
    for (int test = 0; test < belief->test_count; test++)
      misses[draw] += !draw_fits(belief, draw, test);
    belief->kept += !misses[draw];
  }
  if (!belief->kept) return name_the_misfits(belief, misses, error);
  for (int speed = 0; speed < belief->speed_count; speed++) {
    double *limits = belief_limits_at(belief, speed);
    for (int draw = 0, kept = 0; draw < draws; draw++)
      if (!misses[draw]) limits[kept++] = limits[draw];
  }
  if (belief->test_count)
    table_add_note(belief->table, NAN, "%d of the %d sampled boundaries agree with the tests",
                   belief->kept, draws);
  if (belief->kept < ENOUGH_KEPT)
    table_add_note(belief->table, NAN,
                   "warning: %d boundaries are too few to trust the chances and values; use "
                   "--draws %.0f or more",
                   belief->kept, 100 * ceil(2.0 * ENOUGH_KEPT * draws / belief->kept / 100));
  return true;
}
