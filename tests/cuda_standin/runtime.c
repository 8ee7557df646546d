/* The runtime calls: queues of work, graphs, injected failures and counts. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "kernels/state/view.h"
#include "standin.h"

typedef struct {
    enum { FILL, COPY, KERNEL, RECORD, AWAIT } kind;
    void *to;
    const void *from; /* or the kernel */
    size_t bytes;
    int value;
    dim3 grid, block;
    cg_view argument;
} operation;

typedef struct {
    operation *items;
    size_t count;
} queue;

struct standin_graph {
    queue work;
};

struct standin_executable {
    queue work;
};

struct standin_stream {
    queue work, captured;
    size_t queued, performed; /* operations so far; `work` ends with the last */
    bool capturing, capture_failed, has_kernels;
};

struct standin_event {
    cudaStream_t stream;
    size_t place; /* it has happened once its stream has performed so many operations */
    double milliseconds;
};

static struct {
    const char *name;
    long count;
} calls[40];
static long calls_made, live_objects;
static bool failure_injected;
static cudaError_t last_error;

void standin_require(bool condition, const char *rule)
{
    if (!condition) {
        fprintf(stderr, "CUDA stand-in: broken rule: %s\n", rule);
        abort();
    }
}

__attribute__((destructor)) static void report(void)
{
    const char *path = getenv("STANDIN_COUNTS");
    FILE *file = path && calls[0].name ? fopen(path, "w") : NULL;
    for (int i = 0; file && calls[i].name; i++)
        fprintf(file, "%s %ld\n", calls[i].name, calls[i].count);
    if (file)
        fclose(file);
    standin_require(live_objects == 0 || failure_injected,
                    "memory, streams, events and graphs are freed");
}

static void count_call(const char *name)
{
    int i = 0;
    while (calls[i].name && strcmp(calls[i].name, name) != 0)
        i++;
    calls[i].name = name;
    calls[i].count++;
}

/* Counts a call, and says whether it is to fail. */
static bool fails(const char *name)
{
    count_call(name);
    const char *wanted = getenv("STANDIN_FAIL");
    if (!wanted || (++calls_made != strtol(wanted, NULL, 10) && strcmp(wanted, name) != 0))
        return false;
    failure_injected = true;
    last_error = strcmp(name, "cudaMalloc") == 0 ? cudaErrorMemoryAllocation : cudaErrorUnknown;
    return true;
}

static void *new_object(size_t size)
{
    void *object = calloc(1, size);
    if (!object)
        abort();
    live_objects++;
    return object;
}

static cudaError_t delete_object(void *object, queue *work, const char *call)
{
    free(work->items);
    free(object);
    live_objects--;
    return fails(call) ? last_error : cudaSuccess;
}

static void push(queue *q, const operation *items, size_t count)
{
    q->items = reallocarray(q->items, q->count + count + 1, sizeof *items);
    if (!q->items)
        abort();
    memcpy(q->items + q->count, items, count * sizeof *items);
    q->count += count;
}

static cudaError_t enqueue(cudaStream_t stream, const operation *items, size_t count,
                           const char *call)
{
    standin_require(stream != NULL, "work goes to our own stream");
    if (fails(call)) {
        stream->capture_failed = stream->capturing;
        return last_error;
    }
    push(stream->capturing ? &stream->captured : &stream->work, items, count);
    stream->queued += stream->capturing ? 0 : count;
    return cudaSuccess;
}

const char *cudaGetErrorString(cudaError_t error)
{
    return error == cudaErrorMemoryAllocation ? "out of memory" : "injected failure";
}

cudaError_t cudaGetLastError(void)
{
    const cudaError_t error = last_error;
    last_error = cudaSuccess;
    return error;
}

cudaError_t cudaDriverGetVersion(int *version)
{
    *version = 1;
    return cudaSuccess;
}

cudaError_t cudaGetDeviceCount(int *count)
{
    *count = 1;
    return fails(__func__) ? last_error : cudaSuccess;
}

cudaError_t cudaSetDevice(int device)
{
    standin_require(device == 0, "there is one device");
    return fails(__func__) ? last_error : cudaSuccess;
}

cudaError_t cudaGetDeviceProperties(struct cudaDeviceProp *properties, int device)
{
    snprintf(properties->name, sizeof properties->name, "stand-in %d", device);
    return fails(__func__) ? last_error : cudaSuccess;
}

cudaError_t cudaDeviceGetAttribute(int *value, enum cudaDeviceAttr attribute, int device)
{
    (void)attribute, (void)device;
    *value = 2;
    return fails(__func__) ? last_error : cudaSuccess;
}

cudaError_t cudaFuncGetAttributes(struct cudaFuncAttributes *attributes, const void *kernel)
{
    standin_require(kernel != NULL, "the kernel exists");
    attributes->maxThreadsPerBlock = 1024;
    return fails(__func__) ? last_error : cudaSuccess;
}

cudaError_t cudaMalloc(void **memory, size_t bytes)
{
    if (fails(__func__))
        return last_error;
    *memory = standin_allocate(bytes);
    live_objects += *memory != NULL;
    return *memory ? cudaSuccess : cudaErrorMemoryAllocation;
}

cudaError_t cudaMemGetInfo(size_t *free_bytes, size_t *total_bytes)
{
    if (fails(__func__))
        return last_error;
    const char *given = getenv("STANDIN_FREE");
    *free_bytes = *total_bytes = given ? strtoull(given, NULL, 10) : (size_t)2 << 30;
    return cudaSuccess;
}

cudaError_t cudaFree(void *memory)
{
    if (memory) {
        standin_free(memory);
        live_objects--;
    }
    return fails(__func__) ? last_error : cudaSuccess;
}

cudaError_t cudaMemsetAsync(void *memory, int value, size_t bytes, cudaStream_t stream)
{
    standin_require(standin_is_device_range(memory, bytes), "a fill stays within one allocation");
    const operation fill = {.kind = FILL, .to = memory, .bytes = bytes, .value = value};
    return enqueue(stream, &fill, 1, __func__);
}

cudaError_t cudaMemcpyAsync(void *to, const void *from, size_t bytes, enum cudaMemcpyKind kind,
                            cudaStream_t stream)
{
    standin_require((kind == cudaMemcpyDeviceToHost ? standin_is_host_address(to)
                                                    : standin_is_device_range(to, bytes)) &&
                        (kind == cudaMemcpyHostToDevice ? standin_is_host_address(from)
                                                        : standin_is_device_range(from, bytes)),
                    "a copy stays within its allocations, and goes in the direction that it says");
    if (kind != cudaMemcpyDeviceToDevice && stream->has_kernels && bytes > 32768)
        count_call("largeCopyAmongKernels");
    const operation copy = {.kind = COPY, .to = to, .from = from, .bytes = bytes};
    return enqueue(stream, &copy, 1, __func__);
}

cudaError_t cudaLaunchKernel(const void *kernel, dim3 grid, dim3 block, void **arguments,
                             size_t shared_bytes, cudaStream_t stream)
{
    standin_require(kernel && grid.x >= 1 && grid.x <= INT32_MAX && grid.y >= 1 &&
                        grid.y <= 65535 && grid.z == 1 && block.x >= 1 && block.x <= 1024 &&
                        block.y == 1 && block.z == 1 && shared_bytes == 0 &&
                        sizeof(cg_view) <= 4096,
                    "a launch is within the limits");
    stream->has_kernels = true;
    operation launch = {.kind = KERNEL, .from = kernel, .grid = grid, .block = block};
    memcpy(&launch.argument, arguments[0], sizeof launch.argument);
    /* A kernel reaches memory only through its argument. */
    for (size_t i = 0; i < sizeof(cg_view) / sizeof(void *); i++)
        standin_require(!standin_is_host_address(((void **)arguments[0])[i]),
                        "a kernel is given no host address");
    return enqueue(stream, &launch, 1, __func__);
}

cudaError_t cudaStreamCreateWithFlags(cudaStream_t *stream, unsigned flags)
{
    (void)flags;
    if (fails(__func__))
        return last_error;
    *stream = new_object(sizeof **stream);
    return cudaSuccess;
}

cudaError_t cudaStreamDestroy(cudaStream_t stream)
{
    return delete_object(stream, &stream->work, __func__);
}

static void perform(const operation *op)
{
    struct timespec now;
    if (op->kind == FILL)
        memset(op->to, op->value, op->bytes);
    else if (op->kind == COPY)
        memcpy(op->to, op->from, op->bytes);
    else if (op->kind == KERNEL)
        standin_run_kernel(op->from, op->grid, op->block, &op->argument);
    else if (op->kind == RECORD && clock_gettime(CLOCK_MONOTONIC, &now) == 0)
        ((cudaEvent_t)op->to)->milliseconds = 1e3 * (double)now.tv_sec + 1e-6 * (double)now.tv_nsec;
    if (op->kind == KERNEL && op->argument.director && getenv("STANDIN_CORRUPT"))
        op->argument.director[0] += 1e-6;
}

static const operation *take_next(cudaStream_t stream)
{
    return &stream->work.items[stream->work.count - (stream->queued - stream->performed++)];
}

/* By turns, the other stream gets no further than it must, or as far as it can. */
static void await(const operation *op)
{
    static bool runs_ahead;
    cudaStream_t other = op->to;
    runs_ahead = !runs_ahead;
    while (other->performed < (runs_ahead ? other->queued : op->bytes)) {
        const operation *next = take_next(other);
        standin_require(next->kind != AWAIT, "only one of two streams waits for the other");
        perform(next);
    }
}

cudaError_t cudaStreamSynchronize(cudaStream_t stream)
{
    standin_require(!stream->capturing, "a stream is not waited for while it is captured");
    const bool failed = fails(__func__);
    standin_open_memory(true);
    while (!failed && stream->performed < stream->queued) {
        const operation *op = take_next(stream);
        (op->kind == AWAIT ? await : perform)(op);
    }
    standin_open_memory(false);
    stream->performed = stream->queued;
    stream->work.count = 0;
    return failed ? last_error : cudaSuccess;
}

cudaError_t cudaEventCreate(cudaEvent_t *event)
{
    if (fails(__func__))
        return last_error;
    *event = new_object(sizeof **event);
    return cudaSuccess;
}

cudaError_t cudaEventDestroy(cudaEvent_t event)
{
    return delete_object(event, &(queue){0}, __func__);
}

cudaError_t cudaEventRecord(cudaEvent_t event, cudaStream_t stream)
{
    standin_require(!stream->capturing, "events stay out of graphs");
    const cudaError_t status =
        enqueue(stream, &(operation){.kind = RECORD, .to = event}, 1, __func__);
    *event = (struct standin_event){stream, stream->queued, 0};
    return status;
}

cudaError_t cudaEventElapsedTime(float *milliseconds, cudaEvent_t start, cudaEvent_t end)
{
    standin_require(start->stream && start->stream == end->stream && start->place < end->place &&
                        end->place <= end->stream->performed,
                    "a time is read between two events that have happened");
    *milliseconds = (float)(end->milliseconds - start->milliseconds);
    return fails(__func__) ? last_error : cudaSuccess;
}

cudaError_t cudaStreamWaitEvent(cudaStream_t stream, cudaEvent_t event, unsigned flags)
{
    standin_require(event->stream && flags == 0, "an event is recorded before it is waited for");
    const operation wait = {.kind = AWAIT, .to = event->stream, .bytes = event->place};
    return enqueue(stream, &wait, 1, __func__);
}

cudaError_t cudaStreamBeginCapture(cudaStream_t stream, enum cudaStreamCaptureMode mode)
{
    (void)mode;
    standin_require(!stream->capturing, "captures do not nest");
    stream->capture_failed = false;
    stream->capturing = !fails(__func__);
    return stream->capturing ? cudaSuccess : last_error;
}

cudaError_t cudaStreamEndCapture(cudaStream_t stream, cudaGraph_t *graph)
{
    standin_require(stream->capturing, "a capture ends after it begins");
    const queue captured = stream->captured;
    stream->captured = (queue){0};
    stream->capturing = false;
    *graph = NULL;
    if (fails(__func__) || stream->capture_failed) {
        free(captured.items);
        return cudaErrorStreamCaptureInvalidated;
    }
    *graph = new_object(sizeof **graph);
    (*graph)->work = captured;
    return cudaSuccess;
}

cudaError_t cudaGraphInstantiateWithFlags(cudaGraphExec_t *executable, cudaGraph_t graph,
                                          unsigned long long flags)
{
    (void)flags;
    if (fails(__func__))
        return last_error;
    *executable = new_object(sizeof **executable);
    push(&(*executable)->work, graph->work.items, graph->work.count);
    return cudaSuccess;
}

cudaError_t cudaGraphLaunch(cudaGraphExec_t executable, cudaStream_t stream)
{
    return enqueue(stream, executable->work.items, executable->work.count, __func__);
}

cudaError_t cudaGraphDestroy(cudaGraph_t graph)
{
    return delete_object(graph, &graph->work, __func__);
}

cudaError_t cudaGraphExecDestroy(cudaGraphExec_t executable)
{
    return delete_object(executable, &executable->work, __func__);
}
