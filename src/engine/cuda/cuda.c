/* The CUDA back end: one stream, on which batches of steps run without the host. */
#include <cuda_runtime_api.h>
#include <stdio.h>
#include <stdlib.h>

#include "../backend.h"
#include "cellgpu/memory.h"
#include "kernels.h"

enum { STEPS_PER_GRAPH = 20 };

typedef struct {
    cg_backend base;
    cg_model model;
    cg_cuda_kernels kernels;
    cg_notes notes;
    cudaStream_t stream;
    cg_list allocations; /* void * */

    bool use_graph;
    cudaGraphExec_t graph[2]; /* by view.wide_round */
    cg_view *views;           /* on the device, for run_together() */
} cuda_backend;

static bool check(cudaError_t status, const char *doing, cg_error *error)
{
    if (status == cudaSuccess)
        return true;
    /* Reading the error clears it, so that a later call is not blamed. */
    (void)cudaGetLastError();
    return cg_fail(error, "CUDA failed while %s: %s", doing, cudaGetErrorString(status));
}

static void *allocate(cg_backend *self, size_t bytes, cg_error *error)
{
    cuda_backend *cuda = (cuda_backend *)self;
    void *memory = NULL;
    if (!cg_list_append(&cuda->allocations, &memory, sizeof memory, error) ||
        !check(cudaMalloc(&memory, bytes), "allocating GPU memory", error))
        return NULL;
    ((void **)cuda->allocations.items)[cuda->allocations.count - 1] = memory;
    return check(cudaMemsetAsync(memory, 0, bytes, cuda->stream), "clearing GPU memory", error)
               ? memory
               : NULL;
}

static bool wait_for_stream(cg_backend *self, cg_error *error)
{
    return check(cudaStreamSynchronize(((cuda_backend *)self)->stream), "running on the GPU",
                 error);
}

/* After a failure the caller frees its buffers, which earlier copies may still be using. */
static bool copy(cg_backend *self, void *to, const void *from, size_t bytes,
                 enum cudaMemcpyKind kind, cg_error *error)
{
    cg_error later;
    if (check(cudaMemcpyAsync(to, from, bytes, kind, ((cuda_backend *)self)->stream),
              kind == cudaMemcpyHostToDevice ? "copying to the GPU" : "copying from the GPU",
              error))
        return true;
    wait_for_stream(self, &later);
    return false;
}

static bool upload(cg_backend *self, void *device, const void *host, size_t bytes, cg_error *error)
{
    return copy(self, device, host, bytes, cudaMemcpyHostToDevice, error);
}

static bool download(cg_backend *self, void *host, const void *device, size_t bytes,
                     cg_error *error)
{
    return copy(self, host, device, bytes, cudaMemcpyDeviceToHost, error);
}

static bool launch_kernel(const cuda_backend *cuda, const void *kernel, const cg_view *view,
                          dim3 grid, unsigned threads, cg_error *error)
{
    void *arguments[] = {(void *)view};
    return grid.x == 0 ||
           check(cudaLaunchKernel(kernel, grid, (dim3){threads, 1, 1}, arguments, 0, cuda->stream),
                 "launching a kernel", error);
}

static bool launch_stage(const cuda_backend *cuda, const void *kernel, const cg_view *view,
                         cg_stage stage, int32_t size, size_t tissues, cg_error *error)
{
    const bool one_block = stage == CG_STAGE_REPAIR || stage == CG_STAGE_STEER;
    const unsigned blocks =
        one_block ? 1 : ((unsigned)size + CG_PASS_THREADS - 1) / CG_PASS_THREADS;
    return launch_kernel(cuda, kernel, view, (dim3){blocks, (unsigned)tissues, 1},
                         one_block ? CG_REPAIR_THREADS : CG_PASS_THREADS, error);
}

static bool launch(cg_backend *self, const cg_view *view, cg_stage stage, int32_t size,
                   cg_error *error)
{
    const cuda_backend *cuda = (cuda_backend *)self;
    /* Enough for a hot fluid, in which 3% of the cells are suspects. The kernels loop beyond that.
     */
    const dim3 grid = {1 + (unsigned)size / 256, 1, 1};
    for (int part = 0; stage == CG_STAGE_REPAIR && view->wide_round && part < 2; part++)
        if (!launch_kernel(cuda, cuda->kernels.wide_round[cuda->model][part], view, grid,
                           CG_WIDE_ROUND_THREADS, error))
            return false;
    return launch_stage(cuda, cuda->kernels.kernel[cuda->model][cg_stage_to_run(view, stage)], view,
                        stage, size, 1, error);
}

static bool run_together(cg_backend *self, const cg_view *views, size_t tissues, int64_t count,
                         cg_error *error)
{
    cuda_backend *cuda = (cuda_backend *)self;
    if (!cuda->views)
        cuda->views = allocate(self, CG_MOST_TOGETHER * sizeof *views, error);
    if (!cuda->views || !upload(self, cuda->views, views, tissues * sizeof *views, error))
        return false;
    int32_t cells = 0;
    for (size_t i = 0; i < tissues; i++)
        cells = views[i].mesh.cells > cells ? views[i].mesh.cells : cells;
    const cg_view directory = {.together = cuda->views};
    for (int64_t step = 0; step < count; step++)
        for (int stage = 0; stage < CG_STAGES_PER_STEP; stage++)
            if (!launch_stage(
                    cuda, cuda->kernels.together[cuda->model][cg_stage_to_run(views, stage)],
                    &directory, stage, cg_stage_size(stage, cuda->model, cells), tissues, error))
                return false;
    return true;
}

static bool launch_steps(cuda_backend *cuda, const cg_view *view, int64_t count, cg_error *error)
{
    for (int64_t step = 0; step < count; step++)
        for (int stage = 0; stage < CG_STAGES_PER_STEP; stage++)
            if (!launch(&cuda->base, view, stage,
                        cg_stage_size(stage, cuda->model, view->mesh.cells), error))
                return false;
    return true;
}

static bool capture_graph(cuda_backend *cuda, const cg_view *view, cg_error *error)
{
    if (!check(cudaStreamBeginCapture(cuda->stream, cudaStreamCaptureModeThreadLocal),
               "starting a graph", error))
        return false;
    /* The capture must end even if a launch failed, or the stream stays unusable. */
    cudaGraph_t plan = NULL;
    cudaGraphExec_t graph = NULL;
    bool ok = launch_steps(cuda, view, STEPS_PER_GRAPH, error);
    ok = check(cudaStreamEndCapture(cuda->stream, &plan), "recording a graph", error) && ok;
    ok = ok && check(cudaGraphInstantiateWithFlags(&graph, plan, 0), "building a graph", error);
    if (ok)
        cuda->graph[view->wide_round] = graph;

    return (!plan || check(cudaGraphDestroy(plan), "freeing a graph", error)) && ok;
}

static bool run_steps(cg_backend *self, const cg_view *view, int64_t count, cg_error *error)
{
    cuda_backend *cuda = (cuda_backend *)self;
    if (cuda->use_graph && count >= STEPS_PER_GRAPH && !cuda->graph[view->wide_round] &&
        !capture_graph(cuda, view, error)) {
        cg_note(cuda->notes, "using plain launches, with the same results, since %s",
                error->message);
        cuda->use_graph = false;
    }
    for (; cuda->use_graph && count >= STEPS_PER_GRAPH; count -= STEPS_PER_GRAPH)
        if (!check(cudaGraphLaunch(cuda->graph[view->wide_round], cuda->stream),
                   "launching a graph", error))
            return false;
    return launch_steps(cuda, view, count, error);
}

/* No result depends on these calls, so a failure is only worth a note. */
static void close_cuda(cg_backend *self)
{
    cuda_backend *cuda = (cuda_backend *)self;
    cg_error error;
    bool ok = !cuda->stream || wait_for_stream(self, &error);
    for (size_t i = 0; i < CG_COUNT(cuda->graph); i++)
        if (cuda->graph[i])
            ok &= check(cudaGraphExecDestroy(cuda->graph[i]), "freeing a graph", &error);
    for (size_t i = 0; i < cuda->allocations.count; i++)
        ok &= check(cudaFree(((void **)cuda->allocations.items)[i]), "freeing GPU memory", &error);
    if (cuda->stream)
        ok &= check(cudaStreamDestroy(cuda->stream), "closing a stream", &error);
    if (!ok)
        cg_note(cuda->notes, "warning: %s", error.message);
    free(cuda->allocations.items);
    free(cuda);
}

int cg_gpu_count(cg_error *why_not)
{
    int count = 0;
    const cudaError_t status = cudaGetDeviceCount(&count);
    if (status == cudaSuccess && count > 0)
        return count;
    (void)cudaGetLastError();
    int driver = 0;
    if (cudaDriverGetVersion(&driver) == cudaSuccess && driver == 0)
        cg_error_set(why_not, CG_FAILED, "no NVIDIA driver is installed");
    else
        cg_error_set(why_not, CG_FAILED, "CUDA finds no usable GPU (%s)",
                     cudaGetErrorString(status == cudaSuccess ? cudaErrorNoDevice : status));
    return 0;
}

double cg_gpu_free_bytes(int gpu)
{
    size_t free_bytes, total_bytes;
    cg_error ignored;
    const bool is_known = check(cudaSetDevice(gpu), "", &ignored) &&
                          check(cudaMemGetInfo(&free_bytes, &total_bytes), "", &ignored);
    return is_known ? (double)free_bytes : INFINITY;
}

cg_label cg_cuda_versions(void)
{
    cg_label label;
    int driver = 0;
    const int length = snprintf(label.text, sizeof label.text, "toolkit %d.%d, ",
                                CUDART_VERSION / 1000, CUDART_VERSION % 1000 / 10);
    if (cudaDriverGetVersion(&driver) == cudaSuccess && driver > 0)
        snprintf(label.text + length, sizeof label.text - (size_t)length, "driver %d.%d",
                 driver / 1000, driver % 1000 / 10);
    else
        snprintf(label.text + length, sizeof label.text - (size_t)length, "no driver");
    return label;
}

static bool connect_to_gpu(cuda_backend *cuda, int index, cg_error *error)
{
    const int count = cg_gpu_count(error);
    if (count == 0)
        return false;
    if (index >= count)
        return cg_fail(error, "there is no GPU %d; the last is cuda:%d", index, count - 1);
    struct cudaDeviceProp properties;
    struct cudaFuncAttributes attributes;
    cudaStream_t stream;
    if (!check(cudaSetDevice(index), "opening the GPU", error) ||
        !check(cudaGetDeviceProperties(&properties, index), "asking for the GPU's name", error) ||
        !check(cudaFuncGetAttributes(&attributes, cuda->kernels.kernel[cuda->model][CG_STAGE_MOVE]),
               "loading kernels for this GPU (see CMAKE_CUDA_ARCHITECTURES; a V100 or P100 needs "
               "CUDA 12)",
               error) ||
        !check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "opening a stream",
               error))
        return false;
    cuda->stream = stream;
    snprintf(cuda->base.name.text, sizeof cuda->base.name.text, "cuda:%d (%.255s)", index,
             properties.name);
    return true;
}

/* Desktop GPUs have 1/32 or 1/64 of their single-precision rate in double; data-centre ones, half.
 */
static bool choose_geometry(cuda_backend *cuda, const cg_hardware *hardware, int index,
                            cg_error *error)
{
    int slowdown = 0;
    if (hardware->cuda_geometry == CG_GEOMETRY_AUTO && hardware->precision == CG_DOUBLE_PRECISION &&
        !check(
            cudaDeviceGetAttribute(&slowdown, cudaDevAttrSingleToDoublePrecisionPerfRatio, index),
            "asking for the GPU's speed", error))
        return false;
    cuda->base.stores_wedges = hardware->cuda_geometry == CG_GEOMETRY_STORE || slowdown >= 16;
    return true;
}

cg_backend *cg_cuda_open(const cg_hardware *hardware, cg_model model, cg_notes notes,
                         cg_error *error)
{
    cuda_backend *cuda;
    if (!CG_NEW(cuda, 1, error))
        return NULL;
    *cuda = (cuda_backend){.base = {.allocate = allocate,
                                    .upload = upload,
                                    .download = download,
                                    .launch = launch,
                                    .run_steps = run_steps,
                                    .run_together = run_together,
                                    .wait = wait_for_stream,
                                    .close = close_cuda},
                           .model = model,
                           .kernels = hardware->precision == CG_SINGLE_PRECISION
                                          ? cg_cuda_kernels_single()
                                          : cg_cuda_kernels_double(),
                           .notes = notes,
                           .use_graph = hardware->cuda_graph};
    const int index = hardware->device.index == CG_AUTO ? 0 : hardware->device.index;
    if (connect_to_gpu(cuda, index, error) && choose_geometry(cuda, hardware, index, error))
        return &cuda->base;
    close_cuda(&cuda->base);
    return NULL;
}
