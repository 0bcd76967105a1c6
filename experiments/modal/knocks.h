/* Finds a soft tap on a structure that still rings. */
#ifndef EXPERIMENTS_MODAL_KNOCKS_H
#define EXPERIMENTS_MODAL_KNOCKS_H

/* How many samples lie before the first such tap; `count` if there is none. `period` is that of the
 * main vibration, in samples, and at least 2. */
long samples_before_a_knock(const double *samples, long count, double period);

#endif
