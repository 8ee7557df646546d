#include "capacity.h"

#include <sys/mman.h>
#include <unistd.h>

#include "cellgpu/integers.h"
#include "cellgpu/needs.h"
#include "cellgpu/process.h"
#include "cellgpu/start.h"
#include "cellgpu/text.h"
#include "cli.h"

enum { CELLS_THAT_FILL_A_GPU = 500000 };

/* What a worker takes before it has a tissue, mostly for HDF5. */
static const double bytes_per_process = 16e6;

typedef struct {
    int64_t cells;
    cg_needs needs;
} largest_point;

/* Only its file tells the size of a tissue that starts from one. 0 if the point will fail anyway.
 */
static int32_t count_cells_in_file(cg_config *config)
{
    cg_tissue tissue = {0};
    cg_error ignored;
    const int32_t cells = cg_start_tissue(config, &tissue, NULL, &ignored) ? tissue.mesh.cells : 0;
    cg_tissue_destroy(&tissue);
    return cells;
}

static largest_point find_largest_point(const cg_sweep *sweep, cg_shard shard)
{
    largest_point largest = {.cells = 1};
    cg_path last_file = {""};
    int32_t cells_in_file = 0;
    for (int64_t point = shard.index; point < sweep->points; point += shard.count) {
        cg_config config;
        cg_error ignored;
        if (cg_sweep_config(sweep, point, &config, &ignored)) {
            const char *init = config.setting[CG_KEY_INIT].text;
            if (config.init == CG_INIT_FILE &&
                (cells_in_file == 0 || strcmp(init, last_file.text) != 0)) {
                last_file = cg_path_with(init, "");
                cells_in_file = count_cells_in_file(&config);
            }
            const int32_t cells =
                config.init == CG_INIT_FILE ? cells_in_file : (int32_t)config.cells;
            const cg_needs needs = cg_estimate_needs(&config, cells);
            largest.cells = cg_larger(largest.cells, cells);
            largest.needs = needs.cpu > largest.needs.cpu ? needs : largest.needs;
        }
        cg_config_destroy(&config);
    }
    return largest;
}

static int64_t points_that_fill_a_gpu(largest_point largest)
{
    return cg_clamp(CELLS_THAT_FILL_A_GPU / largest.cells, 1, CG_MOST_POINTS_PER_WORKER);
}

int64_t cg_points_per_gpu(const cg_sweep *sweep)
{
    return points_that_fill_a_gpu(find_largest_point(sweep, (cg_shard){0, sweep->replicas}));
}

/* Under device = cuda, a point that finds no GPU fails and says why. */
static void find_gpus(const cg_hardware *hardware, cg_capacity *capacity)
{
    const cg_device device = hardware->device;
    if (device.index != CG_AUTO)
        capacity->gpus[capacity->gpu_count++] = device.index;
    if (device.index != CG_AUTO || device.kind == CG_DEVICE_CPU)
        return;
    cg_error reason;
    const int counted = (int)cg_smaller(cg_gpu_count(&reason), CG_MOST_GPUS);
    for (int gpu = 0; gpu < counted; gpu++) {
        if (cg_gpu_can_open(hardware, gpu, &reason))
            capacity->gpus[capacity->gpu_count++] = gpu;
        else if (counted > 1)
            cg_note(cg_say, "warning: cuda:%d is left out, since %s", gpu, reason.message);
    }
    if (capacity->gpu_count == 0 && device.kind == CG_DEVICE_AUTO)
        cg_note(cg_say, "using the CPU, since %s", reason.message);
}

/* One worker runs in any case, and refuses a point that cannot fit even alone. */
static void limit_to_memory(cg_capacity *capacity, cg_needs needs)
{
    const double available = cg_free_shared_memory();
    const double each = bytes_per_process + (double)capacity->points_per_worker *
                                                (capacity->gpu_count ? needs.gpu_host : needs.cpu);
    const int fitting = (int)fmax(1, fmin(capacity->workers, available / each));
    if (fitting < capacity->workers)
        cg_note(cg_say, "using %d of %d workers, since each may need %s of memory and %s is free",
                fitting, capacity->workers, cg_print_bytes(each).text,
                cg_print_bytes(available).text);
    capacity->workers = fitting;
}

static cg_capacity measure_capacity(const cg_sweep *sweep, cg_shard shard)
{
    const cg_hardware *hardware = &sweep->base->hardware;
    const int64_t points = cg_shard_size(sweep, shard), cores = cg_threads_available();
    cg_capacity capacity = {.points_per_worker = 1};
    find_gpus(hardware, &capacity);
    const int gpus = capacity.gpu_count;
    const int64_t places =
        gpus > 0 ? gpus : cores / (hardware->threads == CG_AUTO ? 1 : hardware->threads);
    capacity.workers = (int)cg_clamp(cg_smaller(places, points), 1, CG_MOST_WORKERS);
    if (points > 1 && (gpus > 0 || capacity.workers > 1)) {
        const largest_point largest = find_largest_point(sweep, shard);
        if (gpus > 0)
            capacity.points_per_worker =
                cg_smaller((points + gpus - 1) / gpus, points_that_fill_a_gpu(largest));
        limit_to_memory(&capacity, largest.needs);
    }
    capacity.threads = (int)cg_larger(cores / capacity.workers, 1);
    return capacity;
}

/* A child measures it, since neither CUDA nor OpenMP's threads survive a fork. */
cg_capacity cg_find_capacity(const cg_sweep *sweep, cg_shard shard)
{
    cg_capacity capacity = {
        .workers = 1, .threads = cg_threads_available(), .points_per_worker = 1};
    cg_capacity *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    const pid_t child = shared == MAP_FAILED ? -1 : fork();
    if (child == 0) {
        *shared = measure_capacity(sweep, shard);
        _exit(0);
    }
    cg_error ignored;
    if (child > 0 && cg_process_finish(child, "", &ignored))
        capacity = *shared;
    else
        cg_say("warning: using one worker, since the GPUs and memory could not be examined");
    if (shared != MAP_FAILED)
        munmap(shared, sizeof *shared);
    return capacity;
}
