#include "cli/mill/tradeoff_flags.h"

#include <string.h>

static const flag flags[] = {
    {"--sweep", "NAME=FROM:TO:POINTS", "twice: the speed in rpm, and the depth in mm"},
    {"--margin-speed", "SPEED", "all within so many rpm of a feasible cell must keep the limits"},
    {"--margin-depth", "D", "and all within this depth, in mm unless a unit is given"},
    WHOLE_WALL_FLAG,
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
  options.speed = depth_first ? second : first;
  options.depth = depth_first ? first : second;
  options.margin_speed = read_margin(arguments, "--margin-speed", "rpm");
  options.margin_depth = read_margin(arguments, "--margin-depth", "mm");
  options.tests = flag_text(arguments, "--tests");
  return READ_TRADEOFF_FLAGS(options, arguments, output)
             ? graze_mill_regions(cut, &options, arguments->error)
             : NULL;
}

static bool has_best(const graze_table *table) {
  int best = graze_table_find(table, "best");
  for (size_t row = 0; row < graze_table_rows(table); row++)
    if (graze_table_number(table, row, best) == 1) return true;
  return false;
}

/* Like every search that finds no setting it then fails, but the diagram is given to show why. */
static bool run(arguments *arguments) {
  graze_cut *cut = read_cut(arguments);
  output output;
  if (!cut || !output_open(&output, arguments)) return graze_cut_free(cut), false;
  graze_table *table = compute(arguments, cut, &output);
  graze_cut_free(cut);
  bool found = table && has_best(table);
  return output_close(&output, table, arguments->error) &&
         (found || FAILED(arguments->error, "the diagram has no setting to recommend"));
}

const command mill_regions_command = {
    .name = "mill regions",
    .summary = "the super diagram: where a cut is stable, in tolerance and smooth enough",
    .usage =
        "CUT --sweep speed=FROM:TO:POINTS --sweep depth=FROM:TO:POINTS [KEY=VALUE ...] [flags]",
    .description =
        "Gives each cell its region: unstable, overcut, undercut, too rough, too fast, margin or\n"
        "feasible, and recommends the fastest feasible one. The limits are the keys max_overcut\n"
        "and max_undercut, or tolerance for both, max_roughness and max_feed_rate.",
    .examples = "  graze mill regions zapata tolerance=50um --sweep speed=15000:40000:126 --sweep "
                "depth=0.1:7:70 --margin-speed 400 --margin-depth 0.2 --plot regions.png\n",
    .groups = {{"Flags", flags},
               {"Method", method_flags},
               {"Output", output_flags},
               {"Solver", thread_flags}},
    .run = run,
    .sweeps_twice = true};
