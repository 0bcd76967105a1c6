#include "milling/planning/information.h"

#include "milling/planning/economics.h"
#include "milling/planning/finish.h"

#include <stdlib.h>
#include <string.h>

static const valued_setting NO_SETTING = {NAN, NAN, NAN, 0};

/* Gains below this share of the best value are rounding error. */
static const double NEGLIGIBLE = 1e-12;

typedef struct appraisal {
  belief *belief;
  information *found;
  economics economics;
  double sure; /* the greatest worth that is certain; no test can lead to less */
  int *levels; /* as the limits, but counted in depths of the grid */
  int *first;  /* for each speed, the least depth that is worth more than `sure` */
  int *end;    /* and the least that is never stable */
} appraisal;

static double worth_at(const appraisal *appraisal, double speed, double depth) {
  cut cut = appraisal->belief->cut;
  cut.speed = speed * RPM;
  cut.depth = 1e-3 * depth;
  cut.feed = belief_feed_at(appraisal->belief, speed);
  return appraisal->found->in_money
             ? appraisal->economics.revenue - economics_cost(&appraisal->economics, &cut, 1)
             : 6e7 * cut_removal_rate(&cut);
}

static valued_setting setting_of(const belief *belief, int cell, double value) {
  return (valued_setting){belief->speeds[cell / belief->depth_count],
                          belief->depths[cell % belief->depth_count], belief->chance[cell], value};
}

static bool find_worths(appraisal *appraisal, graze_error *error) {
  const belief *belief = appraisal->belief;
  double *worth = appraisal->found->worth, *revenue = &appraisal->economics.revenue, least = 0;
  if (appraisal->found->in_money && !economics_read(belief->file, &appraisal->economics, error))
    return false;
  if (cut_has(belief->file, KEY_MAX_FEED_RATE))
    table_add_note(belief->table, NAN, "the feed rate is %s %.6g mm/min",
                   cut_has(belief->file, KEY_FEED) ? "at most" : "held at",
                   6e4 * cut_number(belief->file, KEY_MAX_FEED_RATE, 0));
  bool implied = isnan(*revenue);
  if (implied) *revenue = 0;
  for (int cell = 0; cell < belief_cells(belief); cell++) {
    valued_setting at = setting_of(belief, cell, 0);
    if (at.depth == 0) continue;
    worth[cell] = worth_at(appraisal, at.speed, at.depth);
    if (!isfinite(worth[cell]))
      return BAD_LINE(belief->file, 0, error,
                      "the cost at %.6g rpm and %.4g mm is not finite; check [life]", at.speed,
                      at.depth);
    least = smaller(least, worth[cell]);
  }
  if (!implied) return true;
  *revenue = -least;
  for (int cell = 0; cell < belief_cells(belief); cell++)
    if (belief->depths[cell % belief->depth_count] > 0) worth[cell] += *revenue;
  table_add_note(belief->table, NAN,
                 "the file gives no revenue, so it is taken as the highest cost on the grid, %.6g",
                 *revenue);
  return true;
}

static void find_best_proven(const appraisal *appraisal) {
  const belief *belief = appraisal->belief;
  information *found = appraisal->found;
  for (int i = 0; i < belief->test_count; i++) {
    const tried_cut *test = &belief->tests[i];
    double worth = test->stable ? worth_at(appraisal, test->speed, test->depth) : 0;
    if (worth > found->best.value)
      found->best = (valued_setting){test->speed, test->depth, 1, worth};
  }
}

/* Zapata's shortcut: a test gains its excess over the best proven setting, if it is stable. */
static void weigh_by_shortcut(const belief *belief, information *found) {
  for (int cell = 0; cell < belief_cells(belief); cell++)
    found->test_value[cell] =
        belief->chance[cell] * larger(0, found->worth[cell] - found->best.value);
}

/* The expected worth if the best setting is chosen after the test. `passed` counts, for each cell,
 * the draws that pass the test and for which that cell is the deepest stable one of its speed. */
static double worth_after_test(const appraisal *appraisal, const int *passed, double chance) {
  const belief *belief = appraisal->belief;
  double if_stable = chance * appraisal->sure, if_not = (1 - chance) * appraisal->sure,
         share = 1.0 / belief->kept;
  for (int speed = 0; speed < belief->speed_count; speed++) {
    int both = 0, row = speed * belief->depth_count;
    for (int cell = row + appraisal->end[speed] - 1; cell >= row + appraisal->first[speed];
         cell--) {
      both += passed[cell];
      double worth = appraisal->found->worth[cell];
      if_stable = larger(if_stable, worth * both * share);
      if_not = larger(if_not, worth * (belief->chance[cell] - both * share));
    }
  }
  return if_stable + if_not;
}

static void count_as_passed(const appraisal *appraisal, int draw, int *passed) {
  const belief *belief = appraisal->belief;
  const int *levels = appraisal->levels + (size_t)draw * belief->speed_count;
  for (int speed = 0; speed < belief->speed_count; speed++)
    if (levels[speed] > appraisal->first[speed])
      passed[speed * belief->depth_count + levels[speed] - 1]++;
}

/* From the deepest test at a speed to the shallowest, ever more draws pass. */
static bool weigh_speed(void *context, void **own, long speed, graze_table *rows,
                        graze_error *error) {
  (void)rows;
  const appraisal *appraisal = context;
  const belief *belief = appraisal->belief;
  size_t counts = (size_t)belief_cells(belief) + (size_t)belief->depth_count + 1;
  if (!*own && !(*own = malloc((counts + (size_t)belief->kept) * sizeof(int))))
    return out_of_memory(error);
  /* The draws of each level form a list, in which 0 is the end and draw d is d + 1. */
  int *passed = memset(*own, 0, counts * sizeof(int)), *heads = passed + belief_cells(belief),
      *links = passed + counts;
  for (int draw = 0; draw < belief->kept; draw++) {
    int *head = &heads[appraisal->levels[(size_t)draw * belief->speed_count + speed]];
    links[draw] = *head;
    *head = draw + 1;
  }
  double gain = 0, before = appraisal->found->best.value;
  for (int depth = belief->depth_count - 1; depth >= 0; depth--) {
    long cell = speed * belief->depth_count + depth;
    if (belief->chance[cell] == 1) break;
    for (int link = heads[depth + 1]; link; link = links[link - 1])
      count_as_passed(appraisal, link - 1, passed);
    if (heads[depth + 1]) gain = worth_after_test(appraisal, passed, belief->chance[cell]) - before;
    appraisal->found->test_value[cell] = gain > NEGLIGIBLE * before ? gain : 0;
  }
  return true;
}

/* Also fills in the levels. `best` has room for a value for each draw. */
static double worth_if_known(const appraisal *appraisal, double *best, double *up_to) {
  const belief *belief = appraisal->belief;
  for (int speed = 0; speed < belief->speed_count; speed++) {
    const double *worth = appraisal->found->worth + (size_t)speed * belief->depth_count;
    for (int depth = 0; depth < belief->depth_count; depth++) {
      up_to[depth + 1] = larger(up_to[depth], worth[depth]);
      appraisal->first[speed] += up_to[depth + 1] <= appraisal->sure;
    }
    for (int draw = 0; draw < belief->kept; draw++) {
      int level = belief_depths_below(belief, belief_limits_at(belief, speed)[draw]);
      appraisal->levels[(size_t)draw * belief->speed_count + speed] = level;
      appraisal->end[speed] = larger_int(appraisal->end[speed], level);
      best[draw] = larger(best[draw], up_to[level]);
    }
  }
  double sum = 0;
  for (int draw = 0; draw < belief->kept; draw++) sum += best[draw];
  return sum / belief->kept;
}

static bool weigh_in_full(appraisal *appraisal, graze_error *error) {
  belief *belief = appraisal->belief;
  information *found = appraisal->found;
  appraisal->levels = ARENA_ARRAY(&belief->arena, int, belief->kept * belief->speed_count);
  appraisal->first = ARENA_ARRAY(&belief->arena, int, belief->speed_count);
  appraisal->end = ARENA_ARRAY(&belief->arena, int, belief->speed_count);
  double *best = ARENA_ARRAY(&belief->arena, double, belief->kept),
         *up_to = ARENA_ARRAY(&belief->arena, double, belief->depth_count + 1);
  if (belief->arena.failed) return out_of_memory(error);
  appraisal->sure = found->best.value;
  for (int cell = 0; cell < belief_cells(belief); cell++) {
    double expected = belief->chance[cell] * found->worth[cell];
    if (expected > found->best.value) found->best = setting_of(belief, cell, expected);
    if (belief->chance[cell] == 1) appraisal->sure = larger(appraisal->sure, expected);
  }
  for (int draw = 0; draw < belief->kept; draw++) best[draw] = appraisal->sure;
  found->perfect = worth_if_known(appraisal, best, up_to) - found->best.value;
  if (found->perfect <= NEGLIGIBLE * found->best.value) found->perfect = 0;
  return belief_run_jobs(
      belief,
      (job_list){belief->speed_count, .context = appraisal, .run = weigh_speed, .release = free},
      error);
}

bool information_weigh(belief *belief, information *found, graze_error *error) {
  *found = (information){belief_has_costs(belief),
                         belief->options.proven || !belief->sampled,
                         ARENA_ARRAY(&belief->arena, double, belief_cells(belief)),
                         ARENA_ARRAY(&belief->arena, double, belief_cells(belief)),
                         NO_SETTING,
                         NO_SETTING,
                         NAN};
  if (belief->arena.failed) return out_of_memory(error);
  appraisal appraisal = {belief, .found = found};
  for (cut_key key = KEY_NONE + 1; key < CUT_KEYS; key++)
    if (key_rules[key].section == SECTION_LIMITS && key != KEY_MAX_FEED_RATE &&
        cut_has(belief->file, key))
      table_add_note(belief->table, NAN,
                     "only chatter is judged here; check the setting against the file's other "
                     "limits with 'mill regions' and 'mill feed'");
  if (!find_worths(&appraisal, error)) return false;
  /* A stable test is a setting to produce at under the full rule too, even off the grid. */
  find_best_proven(&appraisal);
  if (found->proven)
    weigh_by_shortcut(belief, found);
  else if (!weigh_in_full(&appraisal, error))
    return false;
  for (int cell = 0; cell < belief_cells(belief); cell++)
    if (found->test_value[cell] > found->test.value + NEGLIGIBLE * found->best.value)
      found->test = setting_of(belief, cell, found->test_value[cell]);
  if (belief->sampled && found->best.depth >= belief->depths[belief->depth_count - 1])
    table_add_note(
        belief->table, NAN,
        "the best setting reaches the top of the depth sweep, so a deeper may be better");
  return true;
}

static void mark(graze_table *table, const char *name, const valued_setting *setting) {
  graze_table *part = table_attach_part(table, name);
  if (!part) return;
  table_add_column(part, (table_column){.name = "speed"});
  table_add_column(part, (table_column){.name = "depth"});
  table_add_numbers(part, (double[]){setting->speed, setting->depth});
}

void information_mark(graze_table *table, const valued_setting *best, const valued_setting *test) {
  if (!isnan(best->speed)) mark(table, "best setting", best);
  if (test && !isnan(test->speed)) mark(table, "next test", test);
}
