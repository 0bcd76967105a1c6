/* Milling, simulated with loss of contact. The columns are in docs/milling-simulation.md. */
#ifndef GRAZE_CUTTING_H
#define GRAZE_CUTTING_H

#include <graze/cut.h>
#include <graze/diagram.h>

/* What a tooth meets where the one before it did not cut. */
typedef enum graze_contact {
  GRAZE_CONTACT_MEMORY = 0, /* the surface that earlier teeth left */
  GRAZE_CONTACT_CLIP = 1    /* that tooth's path, as if it had cut */
} graze_contact;

typedef enum graze_cutting_result {
  GRAZE_CUTTING_HISTORY = 0,
  GRAZE_CUTTING_SUMMARY = 1,
  GRAZE_CUTTING_EVENTS = 2,
  GRAZE_CUTTING_SECTION = 3, /* the tool's state once a tooth */
  GRAZE_CUTTING_SPECTRUM = 4,
  GRAZE_CUTTING_WALL = 5
} graze_cutting_result;

/* Zero selects the default of each field. */
typedef struct graze_cutting_options {
  size_t size;
  graze_cutting_result result;
  int passes; /* of a tooth, in all; by default 2500, or more while the motion is settling */
  int keep;   /* how many of the last passes are recorded; 128 by default */
  graze_contact contact;
  int slices;        /* of a helical edge; by default enough to converge */
  double step;       /* in seconds, between the rows of a history; by default they are uneven */
  bool all_passes;   /* do not skip ahead on settled motion */
  bool with_picture; /* also compute what graze_plot draws */
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows; /* return an empty table, so that memory stays flat with `on_rows` */
  void *context;     /* passed to the callbacks */
} graze_cutting_options;

static inline graze_cutting_options graze_cutting_defaults(void) {
  graze_cutting_options options = {.size = sizeof options};
  return options;
}

/* Starts from rest. A motion that outgrows the tool's radius is a failure, except in a summary. */
graze_table *graze_cutting_simulate(const graze_cut *cut, const graze_cutting_options *options,
                                    graze_error *error);

/* Zero selects the default of each field but `sweep`. Those above mean the same here. */
typedef struct graze_cutting_diagram_options {
  size_t size;
  graze_sweep sweep; /* speed in rpm; depth, feed or radial_depth in mm; or immersion */
  int passes, keep;
  graze_contact contact;
  int slices;
  graze_start start;
  bool all_passes;
  bool summary; /* a row a point, with the kind of motion, in place of a row a pass */
  int threads;  /* the result does not depend on it */
  graze_progress_callback *on_progress;
  graze_rows_callback *on_rows;
  bool discard_rows;
  void *context;
} graze_cutting_diagram_options;

static inline graze_cutting_diagram_options graze_cutting_diagram_defaults(void) {
  graze_cutting_diagram_options options = {.size = sizeof options};
  return options;
}

/* A point that diverges gets a note in the table, and the rest go on. */
graze_table *graze_cutting_diagram(const graze_cut *cut,
                                   const graze_cutting_diagram_options *options,
                                   graze_error *error);

#endif
