#include "cli/command.h"

static bool run(arguments *arguments) {
  return FAILED(arguments->error, "not built yet");
}

const command lab_command = {"lab", "", "", "", "", .run = run};
