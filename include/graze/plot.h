/* Pictures of tables, drawn by gnuplot. */
#ifndef GRAZE_PLOT_H
#define GRAZE_PLOT_H

#include <graze/table.h>

/* Zero selects the default of each field but `path`. */
typedef struct graze_plot_options {
  size_t size;
  const char *path;  /* ends in .png, .svg or .pdf; .txt draws with characters */
  const char *title; /* "" for none */
  const char *show;  /* the columns on the vertical axis, separated by commas */
  const char *view;  /* of a time history: "history", "phase" or "force"; all by default */
  const char *phase; /* the two columns of the phase portrait, separated by a comma */
  bool keep_script;  /* also write the gnuplot script (.gp) and its data (.dat) beside `path` */
  int width, height; /* in pixels, or in characters for .txt */
} graze_plot_options;

static inline graze_plot_options graze_plot_defaults(void) {
  graze_plot_options options = {.size = sizeof options};
  return options;
}

/* Draws the picture that suits the computation which made the table, whole or not at all. */
bool graze_plot(const graze_table *table, const graze_plot_options *options, graze_error *error);

#endif
