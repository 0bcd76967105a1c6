/* Pseudo-arclength continuation of one branch in one direction. With two parameters and a
 * condition, the branch is a curve of bifurcations. */
#ifndef BIFURCATION_ORBITS_TRACER_H
#define BIFURCATION_ORBITS_TRACER_H

#include "bifurcation/orbits/newton.h"

typedef enum point_kind {
  POINT_REGULAR,
  POINT_FOLD,
  POINT_FLIP,
  POINT_TORUS,
  POINT_HOPF,
  POINT_BRANCH, /* a multiplier passes 1 where the branch does not turn, as at a pitchfork */
  POINT_GRAZING,
  POINT_BORDER, /* the events change in some other way */
  POINT_END,    /* the branch cannot be followed further */
  POINT_KINDS
} point_kind;

const char *point_kind_name(point_kind kind);

/* Near rigid grazing, a pass that would have reached the depth d changes the smallest gap of the
 * next period by root sqrt(d). Otherwise the map is linear. */
typedef struct nordmark_map {
  double alpha, gamma; /* the sum and the product of the multipliers without the impact */
  double root;
  double slope; /* of the smallest gap, by the parameter */
} nordmark_map;

typedef struct finding {
  point_kind kind;
  const char *contact;
  nordmark_map map;
  const char *note;
} finding;

#define FINDING(kind, note) ((finding){kind, "", {NAN, NAN, NAN, NAN}, note})

typedef enum ending {
  ENDING_NONE,
  ENDING_EDGE,      /* of the sweep */
  ENDING_LOOP,      /* back at its start */
  ENDING_JOINED,    /* at the branch that it would have split off from */
  ENDING_SHRUNK,    /* to an equilibrium */
  ENDING_EXPLAINED, /* by the note on its last row */
  ENDING_STOPPED
} ending;

typedef struct tracer {
  shooter *shooter;
  int condition;
  double low[MOST_PARAMETERS], high[MOST_PARAMETERS];
  double longest_step;
  void *context;
  /* Takes a point of the branch, which is the orbit that was evaluated last. False stops. */
  bool (*accept)(void *context, const orbit *orbit, const finding *finding);
  bool stopped;
} tracer;

/* `here` needs a heading, and ends as the last point. */
ending tracer_follow(tracer *tracer, orbit *here, double first_step);

/* Evaluates the orbit if need be, and hands it over. */
void tracer_report(tracer *tracer, orbit *orbit, finding finding);

/* locate.c: reports the bifurcations between two points with the same events. If the branch runs
 * into another there, returns true and leaves that place in `to`. */
bool locate_between(tracer *tracer, orbit *from, orbit *to);

/* grazing.c */

/* How far along the heading the orbit that was evaluated last would graze; infinite if not. */
double grazing_distance(const shooter *shooter, const orbit *orbit);

typedef enum passage { PASSAGE_NOT_FOUND, PASSAGE_BLOCKED, PASSAGE_MADE } passage;

/* Locates and reports a grazing point just ahead, and moves `here` onto the branch beyond it.
 * `step` becomes the distance to the grazing point. */
passage grazing_pass(tracer *tracer, orbit *here, double *step);

/* Keeps the blind spot of a grazing orbit on its pass. */
bool grazing_recentre(const shooter *shooter, orbit *orbit);

/* nordmark.c: for a rigid contact, fills in the map, and returns what it predicts. Else "". */
const char *nordmark_analyse(shooter *shooter, orbit *grazing, nordmark_map *map);

/* atlas.c: where a branch lies, in terms that do not depend on its nodes. */
enum { LANDMARK_SIZE = MOST_PARAMETERS + MEAN_STATES + 1 };

typedef struct landmark {
  int family; /* orbits of different families are never the same */
  double place[LANDMARK_SIZE], scale[LANDMARK_SIZE];
} landmark;

landmark landmark_of(const shooter *shooter, const orbit *orbit, int condition);
bool landmark_between(const landmark *from, const landmark *to, const landmark *probe);

#endif
