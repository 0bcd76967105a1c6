/* Whether a measured receptance can be that of a force and a motion at one point and in one
 * direction. Such a point only absorbs energy, and its phase falls through each peak. */
#ifndef MILLING_PASSIVITY_H
#define MILLING_PASSIVITY_H

#include "milling/dynamics.h"

/* The error names the likely cause. Noise, and a sensor's slight delay, pass. */
bool passivity_check(const sound_lines *sound, graze_error *error);

#endif
