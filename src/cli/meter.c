#include "meter.h"

#include <inttypes.h>
#include <unistd.h>

#include "cellgpu/clock.h"
#include "cellgpu/tasks.h"

static const double terminal_interval = 0.25, shortest_log_interval = 10,
                    longest_log_interval = 1800;

cg_meter cg_meter_start(int64_t first_step, int64_t last_step, bool quiet)
{
    cg_meter meter = {isatty(STDERR_FILENO), first_step, last_step, cg_seconds(), INFINITY};
    if (!quiet)
        meter.next_report =
            meter.started + (meter.on_terminal ? terminal_interval : shortest_log_interval);
    return meter;
}

bool cg_meter_is_due(const cg_meter *meter)
{
    return cg_seconds() >= meter->next_report;
}

static void show(cg_meter *meter, const char *line, double cost)
{
    if (meter->on_terminal)
        cg_show_status(line);
    else
        cg_say(line);
    const double now = cg_seconds();
    const double interval =
        meter->on_terminal ? terminal_interval : fmin(now - meter->started, longest_log_interval);
    meter->next_report = now + fmax(interval, 100 * cost);
}

void cg_meter_report(cg_meter *meter, const cg_frame *frame, double cost)
{
    const int64_t step = frame->tissue->step;
    const double rate = (double)(step - meter->first_step) / (cg_seconds() - meter->started);
    char line[200];
    snprintf(line, sizeof line,
             "%2.0f%% step %" PRId64 ", %.*f steps/s, %.30s left, energy %.5g, shape index %.4f",
             floor(100 * (double)step / (double)meter->last_step), step, rate < 100 ? 1 : 0, rate,
             cg_print_duration((double)(meter->last_step - step) / rate).text, frame->sample.energy,
             frame->sample.shape_index);
    show(meter, line, cost);
}

static cg_meter of_work;

static void report_share(double done)
{
    if (!cg_meter_is_due(&of_work))
        return;
    const double elapsed = cg_seconds() - of_work.started;
    char line[80];
    snprintf(line, sizeof line, "%2.0f%% done, %.30s left", floor(100 * done),
             cg_print_duration(elapsed * (1 - done) / done).text);
    show(&of_work, line, 0);
}

void cg_meter_watch(const cg_arguments *arguments, int64_t parts)
{
    of_work = cg_meter_start(0, 0, arguments->option[CG_OPTION_QUIET] != NULL);
    cg_work_watch(report_share, parts);
}
