/* Sixteen lanes as two AVX-512 vectors. */
#include "sim/kernels/kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#define KERNEL kernel_avx512
#define LANES WIDE_LANES
typedef __m512d vector;
#define vector_all _mm512_set1_pd
#define vector_fma _mm512_fmadd_pd
#define vector_min _mm512_min_pd
#define vector_max _mm512_max_pd
#define vector_abs _mm512_abs_pd

#include "sim/kernels/step.h"
#endif
