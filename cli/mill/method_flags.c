#include "cli/mill/method_flags.h"

const flag method_flags[] = {
    {"--method", "NAME", "collocation (default), semi-discretization or zero-order"},
    {"--steps", "N", "a tooth, in semi-discretization (default: enough for 0.1 %)"},
    {0}};

graze_method read_method(arguments *arguments, int *steps) {
  static const char *const names[] = {"collocation", "semi-discretization", "zero-order", NULL};
  graze_method method = (graze_method)flag_choice(arguments, "--method", names);
  *steps = flag_count(arguments, "--steps");
  if (*steps && method != GRAZE_METHOD_SEMI_DISCRETIZATION &&
      !flag_is_set(arguments, "--compare") && arguments_are_fine(arguments))
    error_set(arguments->error, GRAZE_BAD_INPUT, "--steps needs --method semi-discretization");
  return method;
}
