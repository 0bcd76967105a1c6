/* Sixteen lanes as four AVX2 vectors. */
#include "sim/kernels/kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#define KERNEL kernel_avx2
#define LANES WIDE_LANES
typedef __m256d vector;
#define vector_all _mm256_set1_pd
#define vector_fma _mm256_fmadd_pd
#define vector_min _mm256_min_pd
#define vector_max _mm256_max_pd
#define vector_abs(a) _mm256_andnot_pd(_mm256_set1_pd(-0.0), a)

#include "sim/kernels/step.h"
#endif
