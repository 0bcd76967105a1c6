/* All of Graze's public interface. The library prints nothing, never exits and has no mutable
 * globals.
 *
 * Option structs only ever grow at the end. Start from the struct's defaults function, which
 * records its size, and a compiled program keeps working with later releases. */
#ifndef GRAZE_GRAZE_H
#define GRAZE_GRAZE_H

#include <graze/analyze.h>
#include <graze/beam.h>
#include <graze/calibration.h>
#include <graze/chatter.h>
#include <graze/chip.h>
#include <graze/compare.h>
#include <graze/control.h>
#include <graze/cut.h>
#include <graze/cutting.h>
#include <graze/decision.h>
#include <graze/diagram.h>
#include <graze/error.h>
#include <graze/fit.h>
#include <graze/lyapunov.h>
#include <graze/map.h>
#include <graze/model.h>
#include <graze/orbit.h>
#include <graze/plot.h>
#include <graze/record.h>
#include <graze/recording.h>
#include <graze/simulate.h>
#include <graze/stability.h>
#include <graze/surface_error.h>
#include <graze/table.h>
#include <graze/test_planning.h>
#include <graze/tradeoff.h>

#define GRAZE_VERSION "0.1.0"

#endif
