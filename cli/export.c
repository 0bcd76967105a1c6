#include "cli/command.h"

static bool run(arguments *arguments) {
  return FAILED(arguments->error, "not built yet");
}

const command export_command = {"export", "", "", "", "", .run = run};
