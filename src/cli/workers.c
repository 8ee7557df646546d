#include "workers.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "capacity.h"
#include "cellgpu/integers.h"
#include "stop.h"

typedef struct {
    pid_t process; /* 0 while idle */
    int64_t first, count;
} seat;

typedef struct {
    const cg_sweep *sweep;
    int64_t shards;
    cg_worker worker;
    cg_capacity capacity;
    seat seats[CG_MOST_WORKERS];
    cg_status status;
} pool;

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
        int64_t points[CG_MOST_POINTS_PER_WORKER];
        for (int64_t k = 0; k < count; k++)
            points[k] = first + k * p->shards;
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        p->worker.gpu = p->capacity.gpu_count > 0 ? p->capacity.gpus[index] : -1;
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
        cg_sweep_record_crash(p->sweep, s->first + k * p->shards, message);
    note_outcome(p, CG_FAILED);
}

/* Until a worker ends or a signal comes, or briefly, so that --walltime is noticed too. */
static void doze(void)
{
    sigset_t ended, before;
    sigemptyset(&ended);
    sigaddset(&ended, SIGCHLD);
    sigprocmask(SIG_BLOCK, &ended, &before);
    siginfo_t waiting = {0};
    if (waitid(P_ALL, 0, &waiting, WEXITED | WNOHANG | WNOWAIT) == 0 && waiting.si_pid == 0)
        sigtimedwait(&ended, NULL, &(struct timespec){.tv_nsec = 250000000});
    sigprocmask(SIG_SETMASK, &before, NULL);
}

cg_status cg_run_workers(const cg_sweep *sweep, cg_shard shard, bool quiet)
{
    pool p = {sweep,
              shard.count,
              {.stop_reason = cg_stop_reason, .notes = cg_say, .quiet = quiet},
              cg_find_capacity(sweep, shard)};
    p.worker.threads = p.capacity.threads;
    int64_t first = shard.index, left = cg_shard_size(sweep, shard);
    for (bool busy = true; busy; doze()) {
        if (cg_stop_reason() && left > 0) {
            note_outcome(&p, CG_STOPPED);
            left = 0;
        }
        busy = left > 0;
        for (int index = 0; index < p.capacity.workers; index++) {
            seat *s = &p.seats[index];
            collect(&p, s);
            if (s->process == 0 && left > 0) {
                const int64_t count = cg_smaller(left, p.capacity.points_per_worker);
                start(&p, index, first, count);
                first += count * shard.count;
                left -= count;
            } else if (s->process != 0 && cg_stop_reason()) {
                kill(s->process, SIGTERM);
            }
            busy |= s->process != 0;
        }
    }
    return p.status;
}
