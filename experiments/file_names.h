/* In "f23_5Hz" the underscore is a decimal mark, and in "run2_30Hz" it is not. The name cannot tell
 * which, so the recording or the other names must. */
#ifndef EXPERIMENTS_FILE_NAMES_H
#define EXPERIMENTS_FILE_NAMES_H

#include "experiments/folder.h"
#include "experiments/schedule.h"

/* The frequency that a file's name gives, in Hz, or NaN. */
double file_name_frequency(const char *path);

/* Writes each such mark as a point in the folder's `names`, and sorts it again. It fails if a
 * frequency that is needed stays in doubt. */
bool file_names_settle(folder *folder, const graze_source *source, const sweep_statement *swept,
                       graze_table *notes, graze_error *error);

#endif
