/* The analyses behind graze_analyze. */
#ifndef EXPERIMENTS_ANALYSES_H
#define EXPERIMENTS_ANALYSES_H

#include <graze/analyze.h>

/* The source and the options have been checked. */
typedef graze_table *analysis_function(const graze_source *source,
                                       const graze_analyze_options *options, graze_error *error);

analysis_function analyze_motion, analyze_signal, analyze_spectrum, analyze_section,
    analyze_impacts, analyze_ring_down, analyze_frf, analyze_modes, analyze_sweep;

#endif
