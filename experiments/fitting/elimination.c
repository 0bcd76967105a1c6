/* Partial Gaussian elimination of normal equations that may be singular, which GSL does not offer.
 * The locals go segment by segment, so the cost is linear in the segments. */
#include "experiments/fitting/fitter.h"

#include <string.h>

/* An unknown with less than this share of its effect left by the earlier ones is rounding. */
static const double NEGLIGIBLE = 1e-12;

void eliminate_leading(double *matrix, int size, int count, double damping) {
  double diagonal[MOST_COLUMNS];
  for (int k = 0; k < count; k++) diagonal[k] = matrix[k * size + k] *= 1 + damping;
  for (int k = 0; k < count; k++) {
    double *pivot_row = matrix + k * size;
    if (!(pivot_row[k] > NEGLIGIBLE * diagonal[k])) pivot_row[k] = 0;
    for (int i = k + 1; pivot_row[k] > 0 && i < size; i++) {
      double factor = pivot_row[i] / pivot_row[k];
      for (int j = k + 1; j < size; j++) matrix[i * size + j] -= factor * pivot_row[j];
    }
  }
}

void substitute_back(const double *matrix, int size, int count, double *unknowns) {
  for (int k = count - 1; k >= 0; k--) {
    const double *row = matrix + k * size;
    double sum = 0;
    for (int j = k + 1; j < size; j++) sum -= row[j] * unknowns[j];
    unknowns[k] = row[k] > 0 ? sum / row[k] : 0;
  }
}

void segment_add_reduced(const fitter *fitter, const segment *segment, double weight,
                         double *system) {
  if (!(weight > 0)) return;
  int columns = fitter->column_count, locals = fitter->local_count, size = columns - locals;
  double matrix[MOST_COLUMNS * MOST_COLUMNS];
  memcpy(matrix, segment->gram, sizeof *matrix * columns * columns);
  eliminate_leading(matrix, columns, locals, 0);
  bool seen[MOST_GLOBALS + 1]; /* other than as a change of the locals */
  for (int i = 0; i < size; i++) {
    int place = (locals + i) * (columns + 1);
    seen[i] = matrix[place] > NEGLIGIBLE * segment->gram[place];
  }
  for (int i = 0; i < size; i++)
    for (int j = 0; j < size; j++)
      if (seen[i] && seen[j])
        system[i * size + j] += weight * matrix[(locals + i) * columns + locals + j];
}
