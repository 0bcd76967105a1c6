/* Checks a setting that a belief favours against what its boundaries leave out. */
#include "milling/planning/belief.h"
#include "milling/simulation/cross_check.h"
#include "milling/stability/method.h"

/* A real cut outweighs a simulated one. */
static bool is_proven(const belief *belief, double speed, double depth) {
  for (const tried_cut *each = belief->tests; each && each < belief->tests + belief->test_count;
       each++)
    if (each->stable && each->speed == speed && each->depth >= depth) return true;
  return false;
}

/* Beyond the limit of the file's own coefficients, chatter is a risk that the chance has counted.
 */
static void check_by_simulation(const belief *belief, cross_check check) {
  limiter limiter = {belief->options.method, .steps = belief->options.steps};
  depth_crossings below;
  graze_error trouble;
  bool found = limiter_crossings(&limiter, check.cut, check.cut->depth, false, &below, &trouble);
  limiter_free(&limiter);
  if (found && below.count)
    cross_check_limit(check, below.items[0].depth);
  else
    cross_check_stable(check, "it");
}

objections belief_objections(const belief *belief, double speed, double depth) {
  objections against = {""};
  cut cut = belief->cut;
  cut.speed = speed * RPM, cut.depth = depth / 1e3, cut.feed = belief_feed_at(belief, speed);
  if (belief->sampled && !is_proven(belief, speed, depth))
    check_by_simulation(belief, (cross_check){belief->file, &cut, &against, belief->table});
  bool has_feed = cut_has(belief->file, KEY_FEED) || cut_has(belief->file, KEY_MAX_FEED_RATE);
  if (belief->sampled && has_feed)
    load_object(&belief->load, &cut, &against);
  else
    load_object_unchecked(&belief->load, &against);
  return against;
}
