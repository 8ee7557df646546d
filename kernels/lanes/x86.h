/* The operations of one.h on AVX2 or AVX-512 registers. Include lanes.h instead. */
#pragma once

#include <immintrin.h>

enum { CG_LANES = CG_VECTOR_BYTES / sizeof(cg_scalar) };
#define CG_LANE(values, lane) ((values)[lane])
#define CG_EVERY_LANE _Pragma("omp simd")

typedef cg_scalar cg_real __attribute__((vector_size(CG_VECTOR_BYTES)));
typedef cg_scalar_bits cg_bits __attribute__((vector_size(CG_VECTOR_BYTES)));
typedef int32_t cg_int __attribute__((vector_size(CG_LANES * sizeof(int32_t))));
typedef uint64_t cg_words __attribute__((vector_size(CG_VECTOR_BYTES)));

/* CG_X86(sqrt) is _mm512_sqrt_pd, _mm256_sqrt_ps and so on. */
#define CG_PASTE_NOW(width, name, type, tail) width##name##type##tail
#define CG_PASTE(width, name, type, tail) CG_PASTE_NOW(width, name, type, tail)
#define CG_X86(name) CG_PASTE(CG_X86_WIDTH, name, CG_X86_TYPE, )
#ifdef CG_SINGLE
#define CG_X86_TYPE _ps
#else
#define CG_X86_TYPE _pd
#endif

/* Hardware gathers are slow on many processors, so records move as 16-byte chunks instead, and are
 * transposed in registers. Chunk c of a register belongs to element index[c * step]. */
#if CG_VECTOR_BYTES == 64
#define CG_X86_WIDTH _mm512_
#ifdef CG_SINGLE
typedef uint16_t cg_mask;
#else
typedef uint8_t cg_mask;
#endif

CG_KERNEL cg_mask cg_less(cg_real a, cg_real b)
{
    return CG_PASTE(_mm512_, cmp, CG_X86_TYPE, _mask)(a, b, _CMP_LT_OQ);
}

CG_KERNEL cg_mask cg_exceeds(cg_int values, int32_t limit)
{
#ifdef CG_SINGLE
    return _mm512_cmpgt_epi32_mask((__m512i)values, _mm512_set1_epi32(limit));
#else
    return _mm256_cmpgt_epi32_mask((__m256i)values, _mm256_set1_epi32(limit));
#endif
}

CG_KERNEL cg_mask cg_has_bit(cg_bits values, cg_scalar_bits bit)
{
    const __m512i bits = (__m512i)((cg_bits){0} + bit);
#ifdef CG_SINGLE
    return _mm512_test_epi32_mask((__m512i)values, bits);
#else
    return _mm512_test_epi64_mask((__m512i)values, bits);
#endif
}

CG_KERNEL cg_real cg_select(cg_mask mask, cg_real if_set, cg_real otherwise)
{
    return CG_X86(mask_blend)(mask, otherwise, if_set);
}

CG_KERNEL cg_real cg_keep(cg_mask mask, cg_real value)
{
    return CG_X86(maskz_mov)(mask, value);
}

CG_KERNEL uint32_t cg_lanes_in(cg_mask mask)
{
    return mask;
}

CG_KERNEL cg_words cg_multiply_low_halves(cg_words a, uint32_t b)
{
    return (cg_words)_mm512_mul_epu32((__m512i)a, _mm512_set1_epi64(b));
}

CG_KERNEL cg_real cg_load_chunks(const char *base, size_t size, const int32_t *index, size_t step)
{
    __m512 all = _mm512_castps128_ps512(_mm_loadu_ps((const float *)(base + size * index[0])));
    all = _mm512_insertf32x4(all, _mm_loadu_ps((const float *)(base + size * index[step])), 1);
    all = _mm512_insertf32x4(all, _mm_loadu_ps((const float *)(base + size * index[2 * step])), 2);
    all = _mm512_insertf32x4(all, _mm_loadu_ps((const float *)(base + size * index[3 * step])), 3);
    return (cg_real)all;
}

CG_KERNEL void cg_store_chunks(char *base, size_t size, const int32_t *index, size_t step,
                               cg_real all)
{
    _mm_storeu_ps((float *)(base + size * index[0]), _mm512_castps512_ps128((__m512)all));
    _mm_storeu_ps((float *)(base + size * index[step]), _mm512_extractf32x4_ps((__m512)all, 1));
    _mm_storeu_ps((float *)(base + size * index[2 * step]), _mm512_extractf32x4_ps((__m512)all, 2));
    _mm_storeu_ps((float *)(base + size * index[3 * step]), _mm512_extractf32x4_ps((__m512)all, 3));
}
#else
#define CG_X86_WIDTH _mm256_
#ifdef CG_SINGLE
typedef int32_t cg_mask __attribute__((vector_size(CG_VECTOR_BYTES)));
#else
typedef int64_t cg_mask __attribute__((vector_size(CG_VECTOR_BYTES)));
#endif

CG_KERNEL cg_mask cg_less(cg_real a, cg_real b)
{
    return a < b;
}

CG_KERNEL cg_mask cg_exceeds(cg_int values, int32_t limit)
{
#ifdef CG_SINGLE
    return values > limit;
#else
    /* Here and below, GCC would convert in two halves. */
    return (cg_mask)_mm256_cvtepi32_epi64((__m128i)values) > limit;
#endif
}

CG_KERNEL cg_mask cg_has_bit(cg_bits values, cg_scalar_bits bit)
{
    return (values & bit) == bit;
}

CG_KERNEL cg_real cg_select(cg_mask mask, cg_real if_set, cg_real otherwise)
{
    return CG_X86(blendv)(otherwise, if_set, (cg_real)mask);
}

CG_KERNEL cg_real cg_keep(cg_mask mask, cg_real value)
{
    return (cg_real)(mask & (cg_mask)value);
}

CG_KERNEL uint32_t cg_lanes_in(cg_mask mask)
{
    return (uint32_t)CG_X86(movemask)((cg_real)mask);
}

CG_KERNEL cg_words cg_multiply_low_halves(cg_words a, uint32_t b)
{
    return (cg_words)_mm256_mul_epu32((__m256i)a, _mm256_set1_epi64x(b));
}

CG_KERNEL cg_real cg_load_chunks(const char *base, size_t size, const int32_t *index, size_t step)
{
    return (cg_real)_mm256_loadu2_m128((const float *)(base + size * index[step]),
                                       (const float *)(base + size * index[0]));
}

CG_KERNEL void cg_store_chunks(char *base, size_t size, const int32_t *index, size_t step,
                               cg_real all)
{
    _mm256_storeu2_m128((float *)(base + size * index[step]), (float *)(base + size * index[0]),
                        (__m256)all);
}
#endif

CG_KERNEL cg_mask cg_every_lane(void)
{
    return (cg_mask) ~(cg_mask){0};
}

CG_KERNEL cg_real cg_all(double value)
{
    return CG_X86(set1)((cg_scalar)value);
}

CG_KERNEL cg_real cg_fma(cg_real a, cg_real b, cg_real c)
{
    return CG_X86(fmadd)(a, b, c);
}

CG_KERNEL cg_real cg_sqrt(cg_real a)
{
    return CG_X86(sqrt)(a);
}

CG_KERNEL cg_bits cg_bits_of(cg_real value)
{
    return (cg_bits)value;
}

CG_KERNEL cg_real cg_from_bits(cg_bits bits)
{
    return (cg_real)bits;
}

CG_KERNEL cg_real cg_from_int(cg_int value)
{
#if CG_VECTOR_BYTES == 32 && !defined(CG_SINGLE)
    return _mm256_cvtepi32_pd((__m128i)value);
#else
    return __builtin_convertvector(value, cg_real);
#endif
}

CG_KERNEL cg_int cg_load_int(const int32_t *source)
{
    cg_int values;
    memcpy(&values, source, sizeof values);
    return values;
}

CG_KERNEL cg_real cg_load_double(const double *source)
{
    double values __attribute__((vector_size(CG_LANES * sizeof(double))));
    memcpy(&values, source, sizeof values);
    return __builtin_convertvector(values, cg_real);
}

typedef float cg_floats __attribute__((vector_size(CG_LANES * sizeof(float))));

CG_KERNEL cg_real cg_load_float(const float *source)
{
    cg_floats values;
    memcpy(&values, source, sizeof values);
#ifdef CG_SINGLE
    return values;
#else
    return CG_PASTE(CG_X86_WIDTH, cvtps, _pd, )(values);
#endif
}

CG_KERNEL void cg_store_float(float *target, cg_real value)
{
    const cg_floats values = __builtin_convertvector(value, cg_floats);
    memcpy(target, &values, sizeof values);
}

enum { CG_CHUNK = 16 / sizeof(cg_scalar) }; /* reals in a chunk */

/* Transposes each chunk-sized square of CG_CHUNK registers. */
CG_KERNEL void cg_transpose_chunks(const cg_real in[CG_CHUNK], cg_real out[CG_CHUNK])
{
#ifdef CG_SINGLE
    const cg_real low02 = CG_X86(unpacklo)(in[0], in[2]), high02 = CG_X86(unpackhi)(in[0], in[2]);
    const cg_real low13 = CG_X86(unpacklo)(in[1], in[3]), high13 = CG_X86(unpackhi)(in[1], in[3]);
    out[0] = CG_X86(unpacklo)(low02, low13);
    out[1] = CG_X86(unpackhi)(low02, low13);
    out[2] = CG_X86(unpacklo)(high02, high13);
    out[3] = CG_X86(unpackhi)(high02, high13);
#else
    out[0] = CG_X86(unpacklo)(in[0], in[1]);
    out[1] = CG_X86(unpackhi)(in[0], in[1]);
#endif
}

CG_KERNEL void cg_gather_chunk(const char *base, size_t size, const int32_t *index,
                               cg_real field[CG_CHUNK])
{
    cg_real chunks[CG_CHUNK];
    for (int k = 0; k < CG_CHUNK; k++)
        chunks[k] = cg_load_chunks(base, size, index + k, CG_CHUNK);
    cg_transpose_chunks(chunks, field);
}

/* In single precision this reads one pair past the last; the arrays are padded for it. */
CG_KERNEL void cg_gather_pairs(const void *pairs, const int32_t *index, cg_real field[2])
{
    cg_real chunk[CG_CHUNK];
    cg_gather_chunk(pairs, 2 * sizeof(cg_scalar), index, chunk);
    field[0] = chunk[0];
    field[1] = chunk[1];
}

CG_KERNEL void cg_gather_records(const void *records, const int32_t *index, cg_real field[4])
{
    for (size_t k = 0; k < 4; k += CG_CHUNK)
        cg_gather_chunk((const char *)records + k * sizeof(cg_scalar), 4 * sizeof(cg_scalar), index,
                        field + k);
}

CG_KERNEL void cg_scatter_records(void *records, const int32_t *index, const cg_real field[4])
{
    for (size_t first = 0; first < 4; first += CG_CHUNK) {
        cg_real chunks[CG_CHUNK];
        cg_transpose_chunks(field + first, chunks);
        for (int k = 0; k < CG_CHUNK; k++)
            cg_store_chunks((char *)records + first * sizeof(cg_scalar), 4 * sizeof(cg_scalar),
                            index + k, CG_CHUNK, chunks[k]);
    }
}
