#include "cli/command.h"

static bool run(arguments *arguments) {
  return FAILED(arguments->error, "not built yet");
}

const command mill_pareto_command = {"mill pareto", "", "", "", "", .run = run};
