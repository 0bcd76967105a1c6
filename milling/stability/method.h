/* The three methods behind one face. It belongs to one thread. */
#ifndef MILLING_STABILITY_METHOD_H
#define MILLING_STABILITY_METHOD_H

#include "milling/cut_file.h"
#include "milling/stability/floquet.h"

#include <graze/stability.h>

/* Reads "collocation", "semi-discretization" or "zero-order". */
bool method_read(const char *text, graze_method *method, graze_error *error);
const char *method_name(graze_method method);

/* Resolves a cut for a method, with notes on what its stability leaves out. */
bool method_resolve(graze_method method, int steps, const graze_cut *file, unsigned needs,
                    cut *made, graze_table *notes, graze_error *error);

/* For the two methods that have multipliers. */
floquet *method_floquet(graze_method method, int steps, graze_error *error);

#endif
