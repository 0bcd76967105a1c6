/* The expected profit of a setting, with uncertain force and tool life (Zapata, 2009). */
#ifndef MILLING_PLANNING_DECISION_H
#define MILLING_PLANNING_DECISION_H

#include "milling/dynamics.h"
#include "milling/planning/economics.h"
#include "milling/planning/load.h"
#include "milling/stability/method.h"

#include <graze/decision.h>

/* An uncertain input is its 10 %, 50 % and 90 % fractiles, as shares of the file's value. */
enum { LEVEL_LOW, LEVEL_MIDDLE, LEVEL_HIGH, LEVELS };

typedef enum obstacle {
  OBSTACLE_CHATTER,
  OBSTACLE_OVERCUT,
  OBSTACLE_UNDERCUT,
  OBSTACLE_ROUGHNESS,
  OBSTACLE_FEED_RATE,
  OBSTACLE_FORCE,
  OBSTACLE_CHIP,
  OBSTACLES
} obstacle;

typedef struct decision {
  const graze_cut *file;
  cut cut; /* with the file's setting */
  dynamics dynamics;
  economics economics;
  double most[OBSTACLES]; /* infinite where there is no limit; that of chatter is not used */
  load_limits load;
  double force[LEVELS], life[LEVELS];
  bool whole_wall;
} decision;

/* The feed comes last, because the stability seldom depends on it. */
enum { SETTING_SPEED, SETTING_DEPTH, SETTING_WIDTH, SETTING_FEED, SETTING_PARTS };

typedef struct prospect {
  double setting[SETTING_PARTS]; /* in rpm and mm */
  double peak;                   /* the force, as the file gives it; 0 if nothing limits it */
  double surface_error;          /* at the middle force; NaN if that chatters */
  double chance;                 /* that it is feasible */
  double profit;                 /* of a good part: the mean over the tool's lives */
  unsigned obstacles;            /* a bit for each that stops it at any force */
} prospect;

/* A part that fails earns nothing. */
static inline double prospect_value(const prospect *prospect) {
  return prospect->chance > 0 ? prospect->chance * prospect->profit : 0;
}

/* `supplied` is the needs that sweeps meet. */
bool decision_read(const graze_cut *file, const graze_decide_options *options, unsigned supplied,
                   decision *read, graze_table *notes, graze_error *error);

cut decision_cut_at(const decision *decision, const double setting[SETTING_PARTS]);

/* With its forces at one of their levels. */
cut decision_cut_with_force(const decision *decision, const cut *cut, int level);

/* With a limiter for each force, so that each keeps its chart. */
bool decision_stability(const decision *decision, const cut *cut, limiter limiters[LEVELS],
                        bool stable[LEVELS], graze_error *error);

/* Fills in all but the setting and the peak. */
bool decision_weigh(const decision *decision, const cut *cut, const bool stable[LEVELS],
                    prospect *prospect, graze_error *error);

/* decision_report.c. The prospects are in order, the best first. */
void decision_add_columns(graze_table *table);
void decision_add_row(const decision *decision, const prospect *prospects, long index,
                      graze_table *rows);

/* Adds the closing notes. Of several settings one must be feasible; the error says why none is. */
bool decision_conclude(const decision *decision, const prospect *prospects, long count,
                       graze_table *notes, graze_error *error);

#endif
