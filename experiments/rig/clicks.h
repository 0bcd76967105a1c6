/* The sound of impacts: each rings a small bell, as hard as its impulse. */
#ifndef EXPERIMENTS_RIG_CLICKS_H
#define EXPERIMENTS_RIG_CLICKS_H

#include <complex.h>

enum { CLICK_RATE = 48000, CLICK_TONES = 3 };

/* A zeroed one is silent, and at its first sample. */
typedef struct clicks {
  double complex tones[CLICK_TONES], turns[CLICK_TONES];
  long played, struck;
} clicks;

/* `early` is how long before the next sample it is struck, in samples. */
void clicks_strike(clicks *clicks, double impulse, double early);
double clicks_next_sample(clicks *clicks);

#endif
