#include "cli/mill/tradeoff_flags.h"

#include <string.h>

static const flag flags[] = {
    {"--sweep", "NAME=FROM:TO:POINTS", "twice: the speed in rpm, and the depth in mm"},
    {"--margin-speed", "SPEED", "all within so many rpm of a feasible cell must keep the limits"},
    {"--margin-depth", "D", "and all within this depth, in mm unless a unit is given"},
    ERROR_FLAG,
    {"--tests", "FILE", "overlay test cuts, from a table of speed, depth and result"},
    {0}};

static double read_margin(arguments *arguments, const char *name, const char *unit) {
  const char *text = flag_text(arguments, name);
  return text && strcmp(text, "0") == 0 ? 0 : flag_positive(arguments, name, unit);
}

static graze_table *compute(arguments *arguments, const graze_cut *cut, output *output) {
  graze_regions_options options = graze_regions_defaults();
  graze_sweep first = read_cut_sweep(arguments, flag_text(arguments, "--sweep")),
              second = read_cut_sweep(arguments, flag_second_text(arguments, "--sweep"));
  bool depth_first = first.name && strcmp(first.name, "depth") == 0;
  options.speeds = depth_first ? second : first;
  options.depths = depth_first ? first : second;
  options.margin_speed = read_margin(arguments, "--margin-speed", "rpm");
  options.margin_depth = read_margin(arguments, "--margin-depth", "mm");
  options.tests = flag_text(arguments, "--tests");
  if (output_would_overwrite(arguments, options.tests) && arguments_are_fine(arguments))
    error_set(arguments->error, GRAZE_BAD_INPUT, "the output would overwrite the test cuts %s",
              options.tests);
  return READ_TRADEOFF_FLAGS(options, arguments, output)
             ? graze_mill_regions(cut, &options, arguments->error)
             : NULL;
}

static bool run(arguments *arguments) {
  return run_on_cut(arguments, compute);
}

const command mill_regions_command = {
    .name = "mill regions",
    .summary = "the super diagram: where a cut is stable, in tolerance and smooth enough",
    .usage =
        "CUT --sweep speed=FROM:TO:POINTS --sweep depth=FROM:TO:POINTS [KEY=VALUE ...] [flags]",
    .description =
        "Gives each cell its region: unstable, overcut, undercut, too rough, margin or feasible,\n"
        "and recommends the fastest feasible one. The limits are the keys max_overcut and\n"
        "max_undercut, or tolerance for both, and max_roughness. Measured FRFs get the zero-order\n"
        "method unless --method names another.",
    .examples = "  graze mill regions zapata tolerance=50um --sweep speed=15000:40000:126 --sweep "
                "depth=0.1:7:70 --margin-speed 400 --margin-depth 0.2 --plot regions.png\n",
    .groups = {{"Flags", flags},
               {"Method", method_flags},
               {"Output", output_flags},
               {"Solver", thread_flags}},
    .run = run,
    .sweeps_twice = true};
