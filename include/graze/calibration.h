/* Cutting coefficients with their scatter, the peak force that follows, and a feed that is safe.
 * docs/calibration.md has the methods and the columns. Zero selects the default of each option. */
#ifndef GRAZE_CALIBRATION_H
#define GRAZE_CALIBRATION_H

#include <graze/cut.h>
#include <graze/diagram.h>
#include <graze/recording.h>

typedef struct graze_calibrate_options {
  size_t size;
  const char *table;             /* of mean forces, recordings, powers or coefficients; or else */
  const char *const *recordings; /* a list that ends with NULL, */
  const char *feeds;             /* and their feeds, as in "0.05mm,0.1mm" or "300mm/min,..." */
  const graze_cut *conditions;   /* gives what the table has no column for */
  const char *where;             /* selects rows: "material=Al6061,repeat=1:3" */
  const char *axes;              /* what was measured as x and y: "Fy,-Fx"; by default "Fx,Fy" */
  const graze_source *reading;   /* the rate, the part and the response's unit and sensitivity */
  const char *ratios_from;       /* for powers: the bundled material that lends its ratios */
  double efficiency;             /* of the spindle, for powers */
  bool pool;                     /* fit all the rows as one calibration */
  bool statistics;               /* give the mean and covariance, not a row a calibration */
} graze_calibrate_options;

static inline graze_calibrate_options graze_calibrate_defaults(void) {
  graze_calibrate_options options = {.size = sizeof options};
  return options;
}

graze_table *graze_mill_calibrate(const graze_calibrate_options *options, graze_error *error);

/* The bundled materials or, given a name, the mean and covariance of one. */
graze_table *graze_mill_materials(const char *name, graze_error *error);

typedef enum graze_ratios {
  GRAZE_RATIOS_NONE = 0, /* all four coefficients are drawn together */
  GRAZE_RATIOS_INDEPENDENT = 1,
  GRAZE_RATIOS_CORRELATED = 2
} graze_ratios;

typedef struct graze_force_options {
  size_t size;
  int draws; /* 100,000 */
  unsigned long seed;
  bool student; /* Student's t in place of the normal distribution */
  graze_ratios ratios;
  const char *peaks; /* a table of measured peaks; the result then has a row for each */
  const char *where; /* selects among them */
} graze_force_options;

static inline graze_force_options graze_force_defaults(void) {
  graze_force_options options = {.size = sizeof options};
  return options;
}

graze_table *graze_mill_force(const graze_cut *cut, const graze_force_options *options,
                              graze_error *error);

typedef struct graze_feed_options {
  size_t size;
  int draws; /* 20,000; none are made if the cut has a safety_factor */
  unsigned long seed;
  bool student;
  graze_ratios ratios;
  graze_sweep sweep;       /* of speed, depth, immersion or radial_depth */
  double max_mean_chip_mm; /* a further limit */
} graze_feed_options;

static inline graze_feed_options graze_feed_defaults(void) {
  graze_feed_options options = {.size = sizeof options};
  return options;
}

/* It fails if no feed is feasible. In a sweep, such points have an empty feed. */
graze_table *graze_mill_feed(const graze_cut *cut, const graze_feed_options *options,
                             graze_error *error);

#endif
