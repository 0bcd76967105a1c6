#include "milling/planning/materials.h"

#include "base/suggest.h"
#include "base/table.h"
#include "experiments/formats/lines.h"

#include <math.h>

const material *material_named(const char *name, graze_error *error) {
  suggestion nearest = {.wrong = name};
  for (int i = 0; i < MATERIALS; i++) {
    if (span_is(span_of(name), materials[i].name)) return &materials[i];
    suggestion_offer(&nearest, materials[i].name);
  }
  error_set(error, GRAZE_BAD_INPUT, "unknown material '%.60s'", name);
  suggestion_append(&nearest, error);
  error_append(error, "\nThe bundled materials are:");
  for (int i = 0; i < MATERIALS; i++) error_append(error, " %s", materials[i].name);
  return NULL;
}
