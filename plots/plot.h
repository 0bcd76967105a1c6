/* graze_plot for the command line, where the path "-" draws with characters on a terminal. */
#ifndef PLOTS_PLOT_H
#define PLOTS_PLOT_H

#include <graze/plot.h>
#include <stdio.h>

bool plot_draw(const graze_table *table, const graze_plot_options *options, FILE *terminal,
               graze_error *error);

/* Checks the options before a long computation. `table`, if given, needs only its columns. */
bool plot_check(const graze_table *table, const graze_plot_options *options, graze_error *error);

#endif
