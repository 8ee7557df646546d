#include "stop.h"

#include <signal.h>
#include <unistd.h>

#include "cellgpu/clock.h"
#include "cellgpu/text.h"

static volatile sig_atomic_t caught, ends_at_once;
static double deadline = INFINITY;

static void on_signal(int number)
{
    static const char message[] = "stopped while starting; nothing is lost\n";
    caught = number;
    if (ends_at_once) {
        const ssize_t ignored = write(STDERR_FILENO, message, sizeof message - 1);
        (void)ignored;
        _exit(CG_STOPPED);
    }
}

bool cg_stop_watch(const cg_arguments *arguments, cg_error *error)
{
    const char *walltime = arguments->option[CG_OPTION_WALLTIME];
    double seconds = INFINITY;
    if (walltime && !cg_parse_duration(walltime, &seconds))
        return cg_reject(error, "--walltime must be " CG_DURATION_FORMS ", not \"%.60s\"",
                         walltime);
    deadline = cg_seconds() + seconds;

    const struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    sigaction(SIGUSR1, &action, NULL);
    /* A size limit becomes an ordinary error, and a log whose reader has gone harms no run. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGPIPE, SIG_IGN);
    return true;
}

void cg_stop_at_once(bool at_once)
{
    ends_at_once = at_once;
}

const char *cg_stop_reason(void)
{
    if (caught)
        return caught == SIGINT ? "SIGINT" : caught == SIGTERM ? "SIGTERM" : "SIGUSR1";
    return cg_seconds() >= deadline ? "--walltime" : NULL;
}

bool cg_stop_is_for_requeue(void)
{
    return caught == SIGUSR1;
}
