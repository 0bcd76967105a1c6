/* Milling cuts, written as in docs/cut-files.md. Computations only read a cut, so threads may share
 * one. */
#ifndef GRAZE_CUT_H
#define GRAZE_CUT_H

#include <graze/table.h>

typedef struct graze_cut graze_cut;

/* Loads a cut file or, if there is no such file, a bundled one. */
graze_cut *graze_cut_load(const char *path_or_name, graze_error *error);

/* Reads a cut from UTF-8 text. `name` stands for the file in messages. It reads no other file, so a
 * text that names measured FRFs or calibrations is refused, and so is setting them later. */
graze_cut *graze_cut_parse(const char *text, const char *name, graze_error *error);

graze_cut *graze_cut_copy(const graze_cut *cut, graze_error *error);
void graze_cut_free(graze_cut *cut);

/* Overrides a key, as in ("speed", "12000 rpm"). */
bool graze_cut_set(graze_cut *cut, const char *key, const char *value, graze_error *error);

#endif
