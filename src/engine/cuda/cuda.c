/* The CUDA back end: one stream on which batches of steps run without the host, and one for the
 * copies that go on meanwhile. */
#include <cuda_runtime_api.h>
#include <stdio.h>
#include <stdlib.h>

#include "../backend.h"
#include "cellgpu/arrays.h"
#include "cellgpu/memory.h"
#include "kernels.h"

enum { MOST_GRAPHS = 64, MOST_STRIPE_BLOCKS = 160 };

/* All that decides a sequence's launches. */
typedef struct {
    cg_sequence sequence;
    int32_t most_cells, tissues;
} launch_shape;

typedef struct {
    launch_shape shape;
    cudaGraphExec_t executable;
} graph;

typedef struct {
    cg_backend base;
    cudaStream_t stream;
} cuda_queue;

enum { FORKED, FIRST_LAUNCH, LAST_LAUNCH, EVENT_COUNT };

typedef struct {
    cuda_queue main, beside;
    cudaEvent_t event[EVENT_COUNT];
    bool is_timing; /* passes have been launched since the last wait */
    cg_model model;
    cg_cuda_kernel kernel[CG_PASS_COUNT];
    cg_notes notes;
    cg_list allocations; /* void * */

    bool use_graph;
    graph graphs[MOST_GRAPHS];
    int graph_count;
    cg_companion *company, company_sent[CG_MOST_TOGETHER]; /* the first is on the device */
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
    return check(cudaMemsetAsync(memory, 0, bytes, cuda->main.stream), "clearing GPU memory", error)
               ? memory
               : NULL;
}

static bool wait_for_stream(cg_backend *self, cg_error *error)
{
    return check(cudaStreamSynchronize(((cuda_queue *)self)->stream), "running on the GPU", error);
}

/* After a failure the caller frees its buffers, which earlier copies may still be using. */
static bool copy(cg_backend *self, void *to, const void *from, size_t bytes,
                 enum cudaMemcpyKind kind, cg_error *error)
{
    cg_error later;
    if (check(cudaMemcpyAsync(to, from, bytes, kind, ((cuda_queue *)self)->stream),
              kind == cudaMemcpyHostToDevice   ? "copying to the GPU"
              : kind == cudaMemcpyDeviceToHost ? "copying from the GPU"
                                               : "copying within the GPU",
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

static bool copy_within(cg_backend *self, void *to, const void *from, size_t bytes, cg_error *error)
{
    return copy(self, to, from, bytes, cudaMemcpyDeviceToDevice, error);
}

static bool record(cuda_backend *cuda, int event, cg_error *error)
{
    return check(cudaEventRecord(cuda->event[event], cuda->main.stream), "recording an event",
                 error);
}

static bool fork_streams(cg_backend *self, cg_error *error)
{
    cuda_backend *cuda = (cuda_backend *)self;
    return record(cuda, FORKED, error) &&
           check(cudaStreamWaitEvent(cuda->beside.stream, cuda->event[FORKED], 0),
                 "ordering two streams", error);
}

static bool wait_for_passes(cg_backend *self, cg_error *error)
{
    cuda_backend *cuda = (cuda_backend *)self;
    const bool was_timing = cuda->is_timing;
    float milliseconds = 0;
    cuda->is_timing = false;
    const bool ok =
        wait_for_stream(self, error) &&
        (!was_timing || check(cudaEventElapsedTime(&milliseconds, cuda->event[FIRST_LAUNCH],
                                                   cuda->event[LAST_LAUNCH]),
                              "reading a timer", error));
    self->busy_seconds += (double)milliseconds / 1000;
    return ok;
}

static dim3 grid_of(const cuda_backend *cuda, const launch_shape *shape, cg_extent extent)
{
    const cg_home home = extent == CG_OVER_POINTS ? CG_ON_POINTS : CG_ON_CELLS;
    const unsigned size = (unsigned)cg_home_size(home, cuda->model, shape->most_cells);
    /* Each stripe ends in atomics, so there are not too many. */
    if (extent == CG_IN_STRIPES)
        return (dim3){size < 256 * MOST_STRIPE_BLOCKS ? 1 + size / 256 : MOST_STRIPE_BLOCKS,
                      (unsigned)shape->tissues, 1};
    /* Many teams are enough for a hot fluid, in which 3% of the cells are suspects. They loop
     * beyond that. */
    const unsigned blocks = cg_is_over_elements(extent)
                                ? (size + CG_PASS_THREADS - 1) / CG_PASS_THREADS
                            : extent == CG_BY_MANY_TEAMS ? 1 + size / 256
                                                         : 1;
    return (dim3){blocks, (unsigned)shape->tissues, 1};
}

static bool launch_passes(const cuda_backend *cuda, const cg_view *view, const launch_shape *shape,
                          cg_error *error)
{
    cg_view argument = *view;
    argument.company = shape->tissues > 1 ? cuda->company : NULL;
    void *arguments[] = {&argument};
    for (int32_t k = 0; k < shape->sequence.length; k++) {
        const cg_pass pass = shape->sequence.pass[k];
        const cg_extent extent = cg_passes[pass].extent;
        const cg_cuda_kernel *kernel = &cuda->kernel[pass];
        const bool is_constant =
            shape->tissues == 1 && !(view->features & CG_NEEDS_ADDRESS) && kernel->by_value;
        if (!check(cudaLaunchKernel(is_constant ? kernel->by_value : kernel->by_address,
                                    grid_of(cuda, shape, extent),
                                    (dim3){cg_threads_for(extent), 1, 1}, arguments, 0,
                                    cuda->main.stream),
                   "launching a kernel", error))
            return false;
    }
    return true;
}

static bool capture_graph(cuda_backend *cuda, const cg_view *view, graph *added, cg_error *error)
{
    if (!check(cudaStreamBeginCapture(cuda->main.stream, cudaStreamCaptureModeThreadLocal),
               "starting a graph", error))
        return false;
    /* The capture must end even if a launch failed, or the stream stays unusable. */
    cudaGraph_t recording = NULL;
    bool ok = launch_passes(cuda, view, &added->shape, error);
    ok = check(cudaStreamEndCapture(cuda->main.stream, &recording), "recording a graph", error) &&
         ok;
    ok = ok && check(cudaGraphInstantiateWithFlags(&added->executable, recording, 0),
                     "building a graph", error);
    cuda->graph_count += ok;
    return (!recording || check(cudaGraphDestroy(recording), "freeing a graph", error)) && ok;
}

static bool is_same_shape(const launch_shape *a, const launch_shape *b)
{
    return a->most_cells == b->most_cells && a->tissues == b->tissues &&
           a->sequence.length == b->sequence.length &&
           memcmp(a->sequence.pass, b->sequence.pass, (size_t)a->sequence.length) == 0;
}

/* NULL if plain launches must serve. A graph holds the view as it was when it was captured, which
 * is either constant or read at its address. */
static const graph *find_graph(cuda_backend *cuda, const cg_view *view, const launch_shape *shape)
{
    if (!cuda->use_graph || !shape->sequence.recurs)
        return NULL;
    graph *found = cuda->graphs;
    for (; found < cuda->graphs + cuda->graph_count; found++)
        if (is_same_shape(&found->shape, shape))
            return found;
    if (cuda->graph_count == MOST_GRAPHS)
        return NULL;
    cg_error error;
    found->shape = *shape;
    cuda->use_graph = capture_graph(cuda, view, found, &error);
    if (!cuda->use_graph)
        cg_note(cuda->notes, "using plain launches, with the same results, since %s",
                error.message);
    return cuda->use_graph ? found : NULL;
}

/* The list stays as it is throughout a batch, so the copy may read it late. */
static bool send_company(cuda_backend *cuda, const cg_company *company, cg_error *error)
{
    const size_t bytes = (size_t)company->count * sizeof(cg_companion);
    if (!cuda->company &&
        !(cuda->company = allocate(&cuda->main.base, sizeof cuda->company_sent, error)))
        return false;
    if (memcmp(cuda->company_sent, company->member, bytes) == 0)
        return true;
    memcpy(cuda->company_sent, company->member, bytes);
    return upload(&cuda->main.base, cuda->company, cuda->company_sent, bytes, error);
}

static bool run(cg_backend *self, const cg_company *company, const cg_sequence *sequence,
                cg_error *error)
{
    cuda_backend *cuda = (cuda_backend *)self;
    const launch_shape shape = {*sequence, company->most_cells, company->count};
    if (company->count > 1 && !send_company(cuda, company, error))
        return false;
    const graph *found = find_graph(cuda, company->view, &shape);
    cuda->is_timing = (cuda->is_timing || record(cuda, FIRST_LAUNCH, error)) &&
                      (found ? check(cudaGraphLaunch(found->executable, cuda->main.stream),
                                     "launching a graph", error)
                             : launch_passes(cuda, company->view, &shape, error)) &&
                      record(cuda, LAST_LAUNCH, error);
    return cuda->is_timing;
}

/* No result depends on these calls, so a failure is only worth a note. */
static void close_cuda(cg_backend *self)
{
    cuda_backend *cuda = (cuda_backend *)self;
    cg_error error;
    bool ok = !cuda->main.stream || wait_for_stream(self, &error);
    for (int i = 0; i < cuda->graph_count; i++)
        ok &= check(cudaGraphExecDestroy(cuda->graphs[i].executable), "freeing a graph", &error);
    for (size_t i = 0; i < cuda->allocations.count; i++)
        ok &= check(cudaFree(((void **)cuda->allocations.items)[i]), "freeing GPU memory", &error);
    if (cuda->main.stream)
        ok &= check(cudaStreamDestroy(cuda->main.stream), "closing a stream", &error);
    if (cuda->beside.stream)
        ok &= check(cudaStreamDestroy(cuda->beside.stream), "closing a stream", &error);
    for (int i = 0; i < EVENT_COUNT && cuda->event[i]; i++)
        ok &= check(cudaEventDestroy(cuda->event[i]), "freeing an event", &error);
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

static bool open_stream(cuda_queue *queue, cg_error *error)
{
    cudaStream_t stream;
    if (!check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "opening a stream",
               error))
        return false;
    queue->stream = stream;
    return true;
}

static bool create_events(cuda_backend *cuda, cg_error *error)
{
    for (int i = 0; i < EVENT_COUNT; i++) {
        cudaEvent_t event;
        if (!check(cudaEventCreate(&event), "creating an event", error))
            return false;
        cuda->event[i] = event;
    }
    return true;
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
    if (!check(cudaSetDevice(index), "opening the GPU", error) ||
        !check(cudaGetDeviceProperties(&properties, index), "asking for the GPU's name", error) ||
        !check(cudaFuncGetAttributes(&attributes, cuda->kernel[CG_PASS_MEASURE].by_value),
               "loading kernels for this GPU (see CMAKE_CUDA_ARCHITECTURES; a V100 or P100 needs "
               "CUDA 12)",
               error) ||
        !open_stream(&cuda->main, error) || !open_stream(&cuda->beside, error) ||
        !create_events(cuda, error))
        return false;
    snprintf(cuda->main.base.name.text, sizeof cuda->main.base.name.text, "cuda:%d (%.255s)", index,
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
    cuda->main.base.stores_wedges = hardware->cuda_geometry == CG_GEOMETRY_STORE || slowdown >= 16;
    return true;
}

cg_backend *cg_cuda_open(const cg_hardware *hardware, cg_model model, cg_notes notes,
                         cg_error *error)
{
    cuda_backend *cuda;
    if (!CG_NEW(cuda, 1, error))
        return NULL;
    cuda->main.base = (cg_backend){.is_gpu = true,
                                   .allocate = allocate,
                                   .upload = upload,
                                   .download = download,
                                   .run = run,
                                   .wait = wait_for_passes,
                                   .close = close_cuda,
                                   .beside = &cuda->beside.base,
                                   .fork = fork_streams,
                                   .copy = copy_within};
    cuda->beside.base =
        (cg_backend){.upload = upload, .download = download, .wait = wait_for_stream};
    cuda->model = model;
    cuda->notes = notes;
    cuda->use_graph = hardware->cuda_graph;
    cg_cuda_kernels_double(model, cuda->kernel);
    if (hardware->precision == CG_SINGLE_PRECISION)
        cg_cuda_kernels_single(model, cuda->kernel);
    const int index = hardware->device.index == CG_AUTO ? 0 : hardware->device.index;
    if (connect_to_gpu(cuda, index, error) && choose_geometry(cuda, hardware, index, error))
        return &cuda->main.base;
    close_cuda(&cuda->main.base);
    return NULL;
}
