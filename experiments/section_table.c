#include "base/error.h"
#include "experiments/analyses.h"

graze_table *analyze_section(const graze_source *source, const graze_analyze_options *options,
                             graze_error *error) {
  (void)source, (void)options;
  error_set(error, GRAZE_FAILED, "not built yet");
  return NULL;
}
