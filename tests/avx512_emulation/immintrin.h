/* AVX-512 through SIMDe, so that its loops are tested on processors that lack it. */
#pragma once

#include_next <immintrin.h>

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

/* Older SIMDe lacks these. */
#undef _mm256_cmpgt_epi32_mask
#define _mm256_cmpgt_epi32_mask(a, b) _mm256_movemask_ps((__m256)_mm256_cmpgt_epi32(a, b))
#undef _mm512_test_epi32_mask
#define _mm512_test_epi32_mask(a, b) simde_mm512_mask_test_epi32_mask(0xFFFF, a, b)
#undef _mm512_test_epi64_mask
#define _mm512_test_epi64_mask(a, b) simde_mm512_mask_test_epi64_mask(0xFF, a, b)
#undef _mm512_cvtps_pd
#define _mm512_cvtps_pd(a) __builtin_convertvector(a, __m512d)
