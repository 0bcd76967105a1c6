/* Sixteen lanes as two AVX-512 vectors. */
#include "sim/kernels/kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#define KERNEL kernel_avx512
#define LANES WIDE_LANES
typedef __m512d vector;
#define vector_all _mm512_set1_pd
#define vector_fma _mm512_fmadd_pd
#define vector_sqrt _mm512_sqrt_pd
#define vector_if_below(a, b, then, otherwise)                                                     \
  _mm512_mask_blend_pd(_mm512_cmp_pd_mask(a, b, _CMP_LT_OQ), otherwise, then)
#define vector_any_below(a, b) (_mm512_cmp_pd_mask(a, b, _CMP_LT_OQ) != 0)
#define vector_min _mm512_min_pd
#define vector_max _mm512_max_pd
#define vector_abs _mm512_abs_pd

#include "sim/kernels/step.h"
#endif
