#include "workers.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cellgpu/integers.h"
#include "stop.h"

enum { MOST_WORKERS = 1024, MOST_POINTS_PER_WORKER = 128, CELLS_THAT_FILL_A_GPU = 500000 };

typedef struct {
    pid_t process; /* 0 while idle */
    int64_t first, count;
} seat;

typedef struct {
    const cg_sweep *sweep;
    int64_t stride;
    cg_worker worker;
    bool on_gpus;
    seat seats[MOST_WORKERS];
    int seat_count;
    cg_status status;
} pool;

int64_t cg_points_per_gpu(const cg_sweep *sweep)
{
    int64_t cells = 1;
    for (int64_t point = 0; point < sweep->points; point += sweep->replicas) {
        cg_config config;
        cg_error ignored;
        if (cg_sweep_config(sweep, point, &config, &ignored) && config.cells > cells)
            cells = config.cells;
        cg_config_destroy(&config);
    }
    return cg_clamp(CELLS_THAT_FILL_A_GPU / cells, 1, MOST_POINTS_PER_WORKER);
}

static int count_gpus_in_a_child(const cg_device *device)
{
    if (device->kind == CG_DEVICE_CPU)
        return 0;
    if (device->index != CG_AUTO)
        return 1;
    const pid_t child = fork();
    if (child == 0) {
        cg_error reason;
        const int count = cg_gpu_count(&reason);
        if (count == 0 && device->kind == CG_DEVICE_AUTO)
            cg_note(cg_say, "using the CPU, since %s", reason.message);
        _exit(count);
    }
    int status = 0;
    return child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status)
               ? WEXITSTATUS(status)
               : 0;
}

static void note_outcome(pool *p, cg_status status)
{
    if (status == CG_STOPPED || p->status == CG_DONE)
        p->status = status;
}

static void start(pool *p, int index, int64_t first, int64_t count)
{
    seat *s = &p->seats[index];
    fflush(NULL);
    *s = (seat){fork(), first, count};
    if (s->process == 0) {
        int64_t points[MOST_POINTS_PER_WORKER];
        for (int64_t k = 0; k < count; k++)
            points[k] = first + k * p->stride;
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        p->worker.gpu = p->on_gpus ? index : -1;
        exit((int)cg_sweep_work(p->sweep, points, (size_t)count, &p->worker));
    }
    if (s->process < 0) {
        cg_note(cg_say, "cannot start a process: %s", strerror(errno));
        s->process = 0;
        note_outcome(p, CG_FAILED);
    }
}

static void collect(pool *p, seat *s)
{
    int status = 0;
    if (s->process == 0 || waitpid(s->process, &status, WNOHANG) == 0)
        return;
    s->process = 0;
    if (WIFEXITED(status)) {
        note_outcome(p, (cg_status)WEXITSTATUS(status));
        return;
    }
    char message[100];
    snprintf(message, sizeof message, "a worker died: %s", strsignal(WTERMSIG(status)));
    cg_say(message);
    for (int64_t k = 0; k < s->count; k++)
        cg_sweep_record_crash(p->sweep, s->first + k * p->stride, message);
    note_outcome(p, CG_FAILED);
}

/* Returns the number of points that a worker takes at once. */
static int64_t arrange_seats(pool *p, int64_t points)
{
    const cg_hardware *hardware = &p->sweep->base->hardware;
    const int gpus = count_gpus_in_a_child(&hardware->device), cores = cg_threads_available();
    const int64_t places =
        gpus > 0 ? gpus : cores / (hardware->threads == CG_AUTO ? 1 : hardware->threads);
    p->on_gpus = gpus > 0;
    p->seat_count = (int)cg_clamp(cg_clamp(places, 1, points), 1, MOST_WORKERS);
    p->worker.threads = (int)cg_clamp(cores / p->seat_count, 1, cores);
    return gpus > 0 ? cg_clamp((points + gpus - 1) / gpus, 1, cg_points_per_gpu(p->sweep)) : 1;
}

cg_status cg_run_workers(const cg_sweep *sweep, int64_t first, int64_t stride, bool quiet)
{
    pool p = {sweep, stride, {.stop_reason = cg_stop_reason, .notes = cg_say, .quiet = quiet}};
    int64_t left = (sweep->points - first + stride - 1) / stride;
    const int64_t at_once = arrange_seats(&p, left);
    for (bool busy = true; busy; usleep(1000)) {
        if (cg_stop_reason() && left > 0) {
            note_outcome(&p, CG_STOPPED);
            left = 0;
        }
        busy = left > 0;
        for (int index = 0; index < p.seat_count; index++) {
            seat *s = &p.seats[index];
            collect(&p, s);
            if (s->process == 0 && left > 0) {
                const int64_t count = cg_clamp(left, 1, at_once);
                start(&p, index, first, count);
                first += count * stride;
                left -= count;
            } else if (s->process != 0 && cg_stop_reason()) {
                kill(s->process, SIGTERM);
            }
            busy |= s->process != 0;
        }
    }
    return p.status;
}
