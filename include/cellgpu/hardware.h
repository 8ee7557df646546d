/* What a run is computed on. None of it changes a result, except the precision. */
#pragma once

#include <stdint.h>

#include "cellgpu/error.h"

typedef enum { CG_DEVICE_AUTO, CG_DEVICE_CPU, CG_DEVICE_CUDA } cg_device_kind;

typedef struct {
    cg_device_kind kind;
    int index; /* among the GPUs that CUDA_VISIBLE_DEVICES leaves, or CG_AUTO */
} cg_device;

typedef enum { CG_SIMD_AUTO, CG_SIMD_SCALAR, CG_SIMD_AVX2, CG_SIMD_AVX512, CG_SIMD_COUNT } cg_simd;

typedef enum { CG_DOUBLE_PRECISION, CG_SINGLE_PRECISION, CG_PRECISION_COUNT } cg_precision;

typedef enum { CG_GEOMETRY_AUTO, CG_GEOMETRY_RECOMPUTE, CG_GEOMETRY_STORE } cg_geometry;

/* For a number that the program should choose. */
enum { CG_AUTO = -1 };

typedef struct {
    cg_device device;
    bool cuda_graph;
    cg_geometry cuda_geometry;
    int64_t threads; /* or CG_AUTO */
    cg_simd simd;
    cg_precision precision;
} cg_hardware;

/* Both lists end in NULL. */
extern const char *const cg_simd_names[CG_SIMD_COUNT + 1];
extern const char *const cg_precision_names[CG_PRECISION_COUNT + 1];

/* Whether this build and this processor have the instruction set. */
bool cg_simd_is_available(cg_simd simd);

/* The threads allowed by OMP_NUM_THREADS and the affinity mask. */
int cg_threads_available(void);

/* Keeps start-up and sorting within the number of threads asked for. */
void cg_threads_limit(int64_t threads);

typedef struct {
    char text[320];
} cg_label;

cg_label cg_processor_name(void);

/* The number of GPUs. If there are none, `why_not` says why. */
int cg_gpu_count(cg_error *why_not);

/* Infinite if the GPU does not say. */
double cg_gpu_free_bytes(int gpu);

/* The toolkit and driver versions, or that this build has no CUDA. */
cg_label cg_cuda_versions(void);
