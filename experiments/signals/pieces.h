/* Replaces a noisy sequence by the fewest low polynomials that follow it within its noise. Unlike a
 * filter, this keeps corners and jumps, and leaves nothing of a periodic disturbance. */
#ifndef EXPERIMENTS_SIGNALS_PIECES_H
#define EXPERIMENTS_SIGNALS_PIECES_H

enum { LONGEST_PIECE = 2048 };

/* Fits the first piece of up to LONGEST_PIECE values, and returns its length. A piece has `terms`
 * coefficients, 1 or 2, and one more where it needs it. `doubts` are standard deviations. */
int piece_fit(const double *values, const double *doubts, int count, int terms, double *fitted);

#endif
