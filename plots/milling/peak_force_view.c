#include "plots/views.h"

bool view_peak_force(figure *figure, const graze_table *table, const graze_plot_options *options,
                     graze_error *error) {
  (void)figure, (void)table, (void)options;
  return FAILED(error, "not built yet");
}
