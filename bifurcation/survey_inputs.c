/* What a survey's results depend on. The names are those of the command's flags. */
#include "bifurcation/survey.h"

#include <string.h>

static void describe_model(const graze_model *model, packet *inputs) {
  const char *text = model->open_loop ? model->open_loop->text : model->text;
  inputs_add_checksum(inputs, "the model's text", text, strlen(text));
  for (const symbol *each = model->symbols; each < model->symbols + model->symbol_count; each++)
    if (each->overridden) inputs_add_number(inputs, each->name, each->override);
  inputs_add(inputs, "--law", model->law.law);
  inputs_add_option(inputs, "--saturate", model->law.saturation);
  inputs_add_option(inputs, "--sample", model->law.sample_period);
  inputs_add_option(inputs, "--latency", model->law.latency);
  inputs_add_option(inputs, "--switch-on", model->law.switch_on);
}

void survey_describe(const survey *survey, const char *command, packet *inputs) {
  graze_engine engine = survey->request.engine;
  inputs_add(inputs, INPUT_COMMAND, command);
  describe_model(survey->request.model, inputs);
  inputs_add_number(inputs, "--cycles", survey->plan.cycles);
  inputs_add_flag(inputs, "--all-cycles", !survey->plan.stop_early);
  inputs_add(inputs, "--engine",
             engine == GRAZE_ENGINE_TAYLOR  ? "taylor"
             : engine == GRAZE_ENGINE_CVODE ? "cvode"
                                            : "auto");
  inputs_add_number(inputs, "--tol", survey_tolerance(survey));
}
