/* One lane: a CUDA thread, or the scalar CPU build. This file defines what each operation means;
 * x86.h does the same to several lanes. Include lanes.h instead. */
#pragma once

enum { CG_LANES = 1 };
#define CG_LANE(values, lane) ((&(values))[lane])
#define CG_EVERY_LANE

typedef cg_scalar cg_real;
typedef cg_scalar_bits cg_bits; /* as wide as a real */
typedef int32_t cg_int;
typedef bool cg_mask;

CG_KERNEL cg_real cg_all(double value)
{
    return (cg_real)value;
}

/* Typed wrappers keep nvcc from choosing a host-only overload for mixed arguments. */
CG_KERNEL cg_real cg_fma(cg_real a, cg_real b, cg_real c)
{
    return CG_BY_PRECISION(fma, fmaf)(a, b, c);
}

CG_KERNEL cg_real cg_sqrt(cg_real a)
{
    return CG_BY_PRECISION(sqrt, sqrtf)(a);
}

/* False for NaN. */
CG_KERNEL cg_mask cg_less(cg_real a, cg_real b)
{
    return a < b;
}

CG_KERNEL cg_mask cg_exceeds(cg_int values, int32_t limit)
{
    return values > limit;
}

CG_KERNEL cg_mask cg_has_bit(cg_bits values, cg_scalar_bits bit)
{
    return (values & bit) != 0;
}

CG_KERNEL cg_real cg_select(cg_mask mask, cg_real if_set, cg_real otherwise)
{
    return mask ? if_set : otherwise;
}

CG_KERNEL cg_real cg_keep(cg_mask mask, cg_real value)
{
    return mask ? value : 0;
}

CG_KERNEL cg_mask cg_every_lane(void)
{
    return true;
}

/* Bit l is set if the mask is set in lane l. */
CG_KERNEL uint32_t cg_lanes_in(cg_mask mask)
{
    return mask;
}

CG_KERNEL cg_bits cg_bits_of(cg_real value)
{
    cg_bits bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

CG_KERNEL cg_real cg_from_bits(cg_bits bits)
{
    cg_real value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

CG_KERNEL cg_real cg_from_int(cg_int value)
{
    return (cg_real)value;
}

CG_KERNEL cg_int cg_load_int(const int32_t *source)
{
    return *source;
}

CG_KERNEL cg_real cg_load_double(const double *source)
{
    return (cg_real)*source;
}

CG_KERNEL cg_real cg_load_float(const float *source)
{
    return (cg_real)*source;
}

CG_KERNEL void cg_store_float(float *target, cg_real value)
{
    *target = (float)value;
}

/* The alignment lets a GPU thread move a pair or a record with one or two instructions. */
typedef struct __attribute__((aligned(2 * sizeof(cg_scalar)))) {
    cg_scalar value[2];
} cg_stored_pair;

typedef struct __attribute__((aligned(16))) {
    cg_scalar value[4];
} cg_stored_record;

/* Fetches element index[l] of an array of pairs into lane l. */
CG_KERNEL void cg_gather_pairs(const void *pairs, const int32_t *index, cg_real field[2])
{
    const cg_stored_pair pair = ((const cg_stored_pair *)pairs)[*index];
    field[0] = pair.value[0];
    field[1] = pair.value[1];
}

CG_KERNEL void cg_gather_records(const void *records, const int32_t *index, cg_real field[4])
{
    const cg_stored_record record = ((const cg_stored_record *)records)[*index];
    for (int k = 0; k < 4; k++)
        field[k] = record.value[k];
}

CG_KERNEL void cg_scatter_records(void *records, const int32_t *index, const cg_real field[4])
{
    const cg_stored_record record = {{field[0], field[1], field[2], field[3]}};
    ((cg_stored_record *)records)[*index] = record;
}
