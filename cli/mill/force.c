#include "cli/command.h"

static bool run(arguments *arguments) {
  return FAILED(arguments->error, "not built yet");
}

const command mill_force_command = {"mill force", "", "", "", "", .run = run};
