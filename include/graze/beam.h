/* From a rig's dimensions to its modes and a model: a cantilever with a tip mass, struck by a
 * shaker. docs/beam.md has the equations. */
#ifndef GRAZE_BEAM_H
#define GRAZE_BEAM_H

#include <graze/table.h>

enum { GRAZE_BEAM_MOST_MODES = 10 };

/* Gravity compresses an upright beam, stretches a hanging one, and leaves a level one alone. */
typedef enum graze_beam_mounting {
  GRAZE_BEAM_UPRIGHT,
  GRAZE_BEAM_HANGING,
  GRAZE_BEAM_LEVEL
} graze_beam_mounting;

typedef enum graze_beam_contact { GRAZE_BEAM_HARD, GRAZE_BEAM_SOFT } graze_beam_contact;

/* In SI units. The defaults are Long's rig. */
typedef struct graze_beam_options {
  size_t size;
  double length, width, thickness; /* it bends across its thickness */
  double area, second_moment;      /* of another section; both zero for the rectangle */
  double modulus, density;
  double tip_mass, tip_inertia; /* centred on the tip */
  double gravity;
  double damping; /* the ratio to critical, of every mode */
  double strike;  /* from the clamp to the impactor; zero for the tip */
  int modes;
  graze_beam_mounting mounting;
  graze_beam_contact contact;
} graze_beam_options;

static inline graze_beam_options graze_beam_defaults(void) {
  graze_beam_options options = {.size = sizeof options,
                                .length = 0.2073,
                                .width = 0.0254,
                                .thickness = 0.0016,
                                .modulus = 193e9,
                                .density = 0.3332 / (0.0254 * 0.0016), /* 0.3332 kg/m */
                                .tip_mass = 0.0704,
                                .tip_inertia = 4.98e-6,
                                .gravity = 9.81,
                                .damping = 0.0028,
                                .modes = 1};
  return options;
}

/* A row for each mode: mode, frequency_hz, mass, stiffness, damping, phi_tip, phi_strike, and for
 * the first a1 and a2. graze_plot draws the shapes. */
graze_table *graze_beam_modes(const graze_beam_options *options, graze_error *error);

/* The text of a model file, for graze_model_parse. The caller frees it. */
char *graze_beam_model_text(const graze_beam_options *options, graze_error *error);

#endif
