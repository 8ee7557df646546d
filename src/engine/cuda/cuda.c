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
    cudaGraphExec_t graph;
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

static bool upload(cg_backend *self, void *device, const void *host, size_t bytes, cg_error *error)
{
    return check(cudaMemcpyAsync(device, host, bytes, cudaMemcpyHostToDevice,
                                 ((cuda_backend *)self)->stream),
                 "copying to the GPU", error);
}

static bool download(cg_backend *self, void *host, const void *device, size_t bytes,
                     cg_error *error)
{
    return check(cudaMemcpyAsync(host, device, bytes, cudaMemcpyDeviceToHost,
                                 ((cuda_backend *)self)->stream),
                 "copying from the GPU", error);
}

static bool launch(cg_backend *self, const cg_view *view, cg_stage stage, int32_t size,
                   cg_error *error)
{
    const cuda_backend *cuda = (cuda_backend *)self;
    const bool is_repair = stage == CG_STAGE_REPAIR;
    const dim3 block = {is_repair ? CG_REPAIR_THREADS : CG_PASS_THREADS, 1, 1};
    const dim3 grid = {is_repair ? 1 : ((unsigned)size + block.x - 1) / block.x, 1, 1};
    void *arguments[] = {(void *)view};
    return grid.x == 0 || check(cudaLaunchKernel(cuda->kernels.kernel[cuda->model][stage], grid,
                                                 block, arguments, 0, cuda->stream),
                                "launching a kernel", error);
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

/* A graph that is still running is freed when it ends. */
static bool drop_graph(cuda_backend *cuda, cg_error *error)
{
    cudaGraphExec_t graph = cuda->graph;
    cuda->graph = NULL;
    return !graph || check(cudaGraphExecDestroy(graph), "freeing a graph", error);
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
        cuda->graph = graph;

    return (!plan || check(cudaGraphDestroy(plan), "freeing a graph", error)) && ok;
}

static bool run_steps(cg_backend *self, const cg_view *view, int64_t count, cg_error *error)
{
    cuda_backend *cuda = (cuda_backend *)self;
    if (cuda->use_graph && count >= STEPS_PER_GRAPH && !cuda->graph &&
        !capture_graph(cuda, view, error)) {
        cg_note(cuda->notes, "using plain launches, with the same results, since %s",
                error->message);
        cuda->use_graph = false;
    }
    for (; cuda->use_graph && count >= STEPS_PER_GRAPH; count -= STEPS_PER_GRAPH)
        if (!check(cudaGraphLaunch(cuda->graph, cuda->stream), "launching a graph", error))
            return false;
    return launch_steps(cuda, view, count, error);
}

/* No result depends on these calls, so a failure is only worth a note. */
static void close_cuda(cg_backend *self)
{
    cuda_backend *cuda = (cuda_backend *)self;
    cg_error error;
    bool ok = !cuda->stream || wait_for_stream(self, &error);
    ok &= drop_graph(cuda, &error);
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
               "loading kernels for this GPU (see CMAKE_CUDA_ARCHITECTURES)", error) ||
        !check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "opening a stream",
               error))
        return false;
    cuda->stream = stream;
    snprintf(cuda->base.name.text, sizeof cuda->base.name.text, "cuda:%d (%.255s)", index,
             properties.name);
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
                                    .wait = wait_for_stream,
                                    .close = close_cuda},
                           .model = model,
                           .kernels = hardware->precision == CG_SINGLE_PRECISION
                                          ? cg_cuda_kernels_single()
                                          : cg_cuda_kernels_double(),
                           .notes = notes,
                           .use_graph = hardware->cuda_graph};
    if (connect_to_gpu(cuda, hardware->device.index, error))
        return &cuda->base;
    close_cuda(&cuda->base);
    return NULL;
}
