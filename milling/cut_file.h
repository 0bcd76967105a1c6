/* From what a user wrote to a cut that can be computed with. */
#ifndef MILLING_CUT_FILE_H
#define MILLING_CUT_FILE_H

#include "milling/cut.h"

#include <graze/cut.h>
#include <graze/diagram.h>

/* What a computation cannot do without. The number of teeth is always needed. */
enum {
  NEEDS_GEOMETRY = 1, /* direction and immersion; the diameter too, wherever it matters */
  NEEDS_MATERIAL = 2,
  NEEDS_MODES = 4,    /* from [frf] they are fitted */
  NEEDS_DYNAMICS = 8, /* modes or measured FRFs, whichever the file has */
  NEEDS_FEED = 16,
  NEEDS_SPEED = 32,
  NEEDS_DEPTH = 64,
  NEEDS_CUTTING = NEEDS_GEOMETRY | NEEDS_MATERIAL,
  NEEDS_SETTING = NEEDS_FEED | NEEDS_SPEED | NEEDS_DEPTH
};

/* Checks the keys against one another, and names any that is needed and missing. Others that are
 * missing get harmless values. `made` points into `file` for its FRFs. `notes` may be NULL. */
bool cut_resolve(const graze_cut *file, unsigned needs, cut *made, graze_table *notes,
                 graze_error *error);

/* The file's name without its folder, for the titles of pictures. */
const char *cut_title(const graze_cut *file);

/* What a sweep can vary: speed, depth, feed, immersion and radial_depth. */
typedef struct cut_variable {
  const char *name;
  const char *unit;   /* of a sweep's values: rpm, mm, or "" for the immersion */
  const char *column; /* such as "speed_rpm" */
  const char *help;   /* for an axis */
  unsigned supplies;  /* the need that it meets */
  void (*set)(cut *cut, double value);
} cut_variable;

/* Also checks the sweep's ends and its number of points. */
const cut_variable *cut_variable_of(const graze_sweep *sweep, graze_error *error);

/* Adds its column. The first of a table also gives the table its extent, and the second its second.
 */
void cut_variable_add_column(const cut_variable *variable, const graze_sweep *sweep,
                             graze_table *table);

#endif
