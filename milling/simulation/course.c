#include "milling/simulation/course.h"

#include "milling/simulation/measures.h"
#include "milling/simulation/trial.h"

#include <math.h>

enum { EARLIEST_VERDICT = 512, LATEST_VERDICT = 4096, MEASURED_PASSES = 32 };
enum { FEWEST_CYCLES = 32, CALM_CYCLES = 4, DEAR_PASS = 2000, FEWER_SLICES = 12 };

/* The unrest is how far the tool is from where it was a cycle before. It is calm below a share of
 * the motion and of the chip, and wild above a share of the chip. */
static const double CALM = 2e-3, WILD = 0.2;

/* The unrest fades if, from one doubling of the time to the next, it falls below this share. */
static const double FADING = 0.97;

/* Of the edge's way through the arc, beyond what a rigid tool misses. */
static const double BOUNCING = 0.25;

typedef struct follower {
  trial trial;
  double (*before)[AXES]; /* the position in each cell of the last cycle's last pass */
  double unrest, size;
} follower;

static double work_of_a_pass(const mesh *mesh) {
  return mesh->patch_count +
         mesh->cell_count * (1 + mesh->cut.mode_count / 2.0) * (mesh->cut.rva != 0 ? 6 : 1);
}

static bool start(trial *trial, const cut *cut) {
  if (!trial_init(trial, cut, &(trial_plan){0}, NULL)) return false;
  if (trial->mesh.patch_count <= DEAR_PASS || trial->mesh.slices <= FEWER_SLICES) return true;
  /* No slice may span much of the arc. */
  double span = trial->mesh.cutter.lag * cut->depth;
  int slices = (int)larger(FEWER_SLICES, ceil(span / smaller(0.15, cut->arc / 6)));
  if (slices >= trial->mesh.slices) return true;
  trial_free(trial);
  return trial_init(trial, cut, &(trial_plan){.slices = slices}, NULL);
}

/* The whole pass is compared, since in a slow cut the motion dies away between the teeth. */
static bool follow_a_cycle(follower *follower) {
  trial *trial = &follower->trial;
  for (int pass = 0; pass < trial->cycle; pass++)
    if (!trial_pass(trial, NULL, NULL)) return false;
  follower->unrest = follower->size = 0;
  for (int cell = 0; cell < trial->mesh.cell_count; cell++)
    for (int axis = 0; axis < AXES; axis++) {
      double now =
          machine_travel(&trial->machine, cell - trial->mesh.cell_count)->position[axis][LAST_NODE];
      follower->unrest = larger(follower->unrest, fabs(now - follower->before[cell][axis]));
      follower->size = larger(follower->size, fabs(now));
      follower->before[cell][axis] = now;
    }
  return true;
}

static course_kind follow(follower *follower, double most_passes) {
  const trial *trial = &follower->trial;
  const cut *cut = &trial->mesh.cut;
  double chip = cut->feed * cut_chip_share(cut), sum = 0, earlier = INFINITY;
  int calm = 0;
  for (long cycles = 1; (double)(cycles * trial->cycle) <= most_passes; cycles++) {
    if (!follow_a_cycle(follower)) return COURSE_DIVERGES;
    calm = follower->unrest <= CALM * smaller(follower->size, chip) ? calm + 1 : 0;
    if (calm == CALM_CYCLES) return COURSE_HOLDS;
    sum += follower->unrest;
    if (cycles & (cycles - 1)) continue;
    double mean = 2 * sum / (double)cycles;
    bool fades = mean < FADING * earlier;
    bool is_last = 2.0 * (double)trial->done > most_passes;
    earlier = mean, sum = 0;
    if (cycles < FEWEST_CYCLES) continue;
    if (mean > WILD * chip && !fades && (is_last || trial->done >= EARLIEST_VERDICT))
      return COURSE_CHATTERS;
    if (trial->done >= LATEST_VERDICT) return fades ? COURSE_HOLDS : COURSE_CHATTERS;
    if (is_last) break;
  }
  return COURSE_UNKNOWN;
}

static measures measure(trial *trial) {
  measures taken;
  measures_start(&taken);
  int passes = (MEASURED_PASSES + trial->cycle - 1) / trial->cycle * trial->cycle;
  while (passes-- && trial_pass(trial, measures_watch, &taken)) continue;
  return taken;
}

bool course_bounces(const cut *cut, double out_of_cut) {
  if (out_of_cut <= BOUNCING) return false;
  struct cut rigid = *cut;
  rigid.rva = 0;
  rigid.kt *= 1e-6, rigid.kr *= 1e-6, rigid.kte = rigid.kre = rigid.process_damping = 0;
  trial trial;
  bool bounces = start(&trial, &rigid);
  for (int pass = 0; bounces && pass < 2 * cut->teeth; pass++) trial_pass(&trial, NULL, NULL);
  if (bounces) {
    measures taken = measure(&trial);
    bounces = out_of_cut > measures_share_out(&taken) + BOUNCING;
  }
  trial_free(&trial);
  return bounces;
}

course course_of(const cut *cut, double *work) {
  course found = {COURSE_UNKNOWN, NAN, NAN};
  follower follower = {.before = NULL};
  trial *trial = &follower.trial;
  if (start(trial, cut) && trial->repeats)
    follower.before = arena_take(&trial->arena, trial->mesh.cell_count, sizeof *follower.before);
  if (follower.before) found.kind = follow(&follower, *work / work_of_a_pass(&trial->mesh));
  if (found.kind == COURSE_CHATTERS || (found.kind == COURSE_HOLDS && trial->cycle > 1)) {
    measures taken = measure(trial);
    found.out_of_cut = measures_share_out(&taken), found.force_peak = taken.force_peak;
    if (found.kind == COURSE_HOLDS && course_bounces(cut, found.out_of_cut))
      found.kind = COURSE_BOUNCES;
  }
  *work -= (double)trial->done * work_of_a_pass(&trial->mesh);
  trial_free(trial);
  return found;
}
