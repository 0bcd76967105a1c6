/* What step.h needs, for AVX2. */
#ifndef SIM_KERNELS_AVX2_H
#define SIM_KERNELS_AVX2_H

#include <immintrin.h>

typedef __m256d vector;
#define vector_all _mm256_set1_pd
#define vector_fma _mm256_fmadd_pd
#define vector_sqrt _mm256_sqrt_pd
#define vector_if_below(a, b, then, otherwise)                                                     \
  _mm256_blendv_pd(otherwise, then, _mm256_cmp_pd(a, b, _CMP_LT_OQ))
#define vector_any_below(a, b) (_mm256_movemask_pd(_mm256_cmp_pd(a, b, _CMP_LT_OQ)) != 0)
#define vector_min _mm256_min_pd
#define vector_max _mm256_max_pd
#define vector_abs(a) _mm256_andnot_pd(_mm256_set1_pd(-0.0), a)

#endif
