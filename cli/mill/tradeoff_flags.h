/* What mill pareto and mill regions share. */
#ifndef CLI_MILL_TRADEOFF_FLAGS_H
#define CLI_MILL_TRADEOFF_FLAGS_H

#include "cli/cut_arguments.h"
#include "cli/mill/method_flags.h"

#define ERROR_FLAG                                                                                 \
  { "--error", "tip|wall", "judge the error at the tip (default), or the worst along the wall" }

/* For either option struct. It is true if the flags are fine. */
#define READ_TRADEOFF_FLAGS(options, arguments, output)                                            \
  ((options).whole_wall =                                                                          \
       flag_choice(arguments, "--error", (const char *const[]){"tip", "wall", NULL}) == 1,         \
   (options).method = read_method(arguments, &(options).steps),                                    \
   (options).fit_modes = flag_is_set(arguments, "--method"),                                       \
   (options).threads = flag_count(arguments, "--threads"),                                         \
   (options).on_progress = output_show_progress, (options).context = (output),                     \
   arguments_are_fine(arguments))

#endif
