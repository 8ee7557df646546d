#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cellgpu/clock.h"
#include "cellgpu/selftest.h"
#include "cellgpu/start.h"
#include "cellgpu/trajectory.h"
#include "cli.h"
#include "meter.h"

typedef struct {
    cg_config config;
    cg_tissue tissue;
    cg_engine *engine;
    cg_frame frame;
    cg_trajectory *trajectory;
    cg_meter meter;
    int64_t frames, last_saved_step;
    int64_t stint; /* steps between looks at the clock and the signals */
    bool warned_of_crossing;
} run;

static volatile sig_atomic_t stop_requested;

static void request_stop(int signal_number)
{
    stop_requested = signal_number;
}

/* A signal then never lands in the middle of a frame, and a size limit is an ordinary error. */
static void catch_signals(void)
{
    const struct sigaction action = {.sa_handler = request_stop, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGXFSZ, SIG_IGN);
}

static const char *output_of(const run *r)
{
    return r->config.setting[CG_KEY_FILE].text;
}

static bool is_same_file(const struct stat *file, const char *path)
{
    struct stat other;
    return stat(path, &other) == 0 && other.st_dev == file->st_dev && other.st_ino == file->st_ino;
}

static bool check_output(const run *r, const cg_arguments *arguments, cg_error *error)
{
    struct stat file;
    if (stat(output_of(r), &file) != 0)
        return true;
    if (!S_ISREG(file.st_mode))
        return cg_reject(error, "%s is not a plain file; name another output with -o",
                         output_of(r));
    if (is_same_file(&file, arguments->operands[0]) ||
        (r->config.init == CG_INIT_FILE &&
         is_same_file(&file, r->config.setting[CG_KEY_INIT].text)))
        return cg_reject(error, "%s is an input of this run; name another output with -o",
                         output_of(r));
    return arguments->option[CG_OPTION_OVERWRITE] ||
           cg_reject(error,
                     "%s exists; add --overwrite to replace it, or name another output with -o",
                     output_of(r));
}

static bool observe(run *r, cg_error *error)
{
    if (!cg_engine_survey(r->engine, error))
        return false;
    if (!cg_frame_update(&r->frame, error)) {
        cg_error_prefix(error, "step %" PRId64 ": ", r->tissue.step);
        cg_error_append(error, r->tissue.step ? "; lower run.dt" : "; check the starting state");
        return false;
    }
    if (r->frame.observables.crossed_cells > 0 && !r->warned_of_crossing) {
        r->warned_of_crossing = true;
        cg_note(cg_say,
                "warning: at step %" PRId64 ", %" PRId64 " cells cross themselves, which the "
                "vertex model does not prevent at high p0 or v0. /observables/crossed_cells "
                "counts them in each frame.",
                r->tissue.step, r->frame.observables.crossed_cells);
    }
    return true;
}

static bool save_frame(run *r, cg_error *error)
{
    if (!cg_trajectory_append(r->trajectory, &r->frame, error))
        return false;
    r->frames++;
    r->last_saved_step = r->tissue.step;
    return true;
}

/* An old output is removed only when nothing else can stop the run from starting. */
static bool prepare(run *r, const cg_arguments *arguments, cg_error *error)
{
    cg_config *config = &r->config;
    if (!cg_load_arguments(arguments, config, error) || !check_output(r, arguments, error) ||
        !cg_start_tissue(config, &r->tissue, cg_say, error))
        return false;
    r->engine = cg_engine_create(&r->tissue, &config->dynamics, &config->hardware, cg_say, error);
    if (!r->engine ||
        (cg_engine_is_on_gpu(r->engine) &&
         !cg_selftest_briefly(config->model, &config->hardware, error)) ||
        !cg_frame_create(&r->frame, &r->tissue, cg_engine_findings(r->engine), error) ||
        !observe(r, error))
        return false;

    catch_signals();
    if (arguments->option[CG_OPTION_OVERWRITE] && unlink(output_of(r)) != 0 && errno != ENOENT)
        return cg_fail(error, "%s: cannot replace it: %s", output_of(r), strerror(errno));
    r->trajectory = cg_trajectory_create(config, &r->tissue, cg_engine_backend(r->engine), error);
    return r->trajectory && save_frame(r, error);
}

static int64_t next_frame_step(const run *r)
{
    const int64_t every = r->config.every, step = r->tissue.step;
    const int64_t next = every > 0 ? step + every - step % every : INT64_MAX;
    return next < r->config.steps ? next : r->config.steps;
}

/* Advances for about a tenth of a second, or to the next frame. */
static bool run_stint(run *r, cg_error *error)
{
    const int64_t frame_step = next_frame_step(r), left = frame_step - r->tissue.step;
    const int64_t steps = left < r->stint ? left : r->stint;
    const double start = cg_seconds();
    if (!cg_engine_advance(r->engine, r->tissue.step + steps, error))
        return false;
    const double advanced = cg_seconds();
    r->stint = 1 + (int64_t)fmin(0.1 * (double)steps / (advanced - start), 8.0 * (double)r->stint);

    const bool report = cg_meter_is_due(&r->meter), save = steps == left;
    if ((report || save) && !observe(r, error))
        return false;
    if (report)
        cg_meter_report(&r->meter, &r->frame, cg_seconds() - advanced);
    return !save || save_frame(r, error);
}

static bool simulate(run *r, bool quiet, cg_error *error)
{
    if (!quiet)
        cg_note(cg_say, "running %" PRId64 " steps of %d %s cells on %s", r->config.steps,
                r->tissue.mesh.cells, r->config.model == CG_SPV ? "SPV" : "AVM",
                cg_engine_backend(r->engine));
    r->meter = cg_meter_start(r->tissue.step, r->config.steps, quiet);
    r->stint = 1 + 10000000 / r->tissue.mesh.cells / 10;
    while (r->tissue.step < r->config.steps) {
        if (stop_requested)
            return cg_fail(error, "step %" PRId64 ": stopped by a signal", r->tissue.step);
        if (!run_stint(r, error))
            return false;
    }
    cg_show_status("");
    return true;
}

static void print_summary(const run *r)
{
    const cg_observables *seen = &r->frame.observables;
    const cg_engine_counts counts = cg_engine_count(r->engine);
    const double seconds = cg_seconds() - r->meter.started;
    const int64_t steps = r->tissue.step - r->meter.first_step;
    printf("wrote %s: %" PRId64 " frame%s up to step %" PRId64 "\n", output_of(r), r->frames,
           r->frames == 1 ? "" : "s", r->tissue.step);
    printf("  energy %.6g, shape index %.5f, MSD %.4g\n", seen->energy, seen->shape_index,
           seen->msd);
    printf("  %" PRId64 " %s", counts.rearrangements, r->config.model == CG_SPV ? "flips" : "T1s");
    if (counts.ring_repairs + counts.global_repairs > 0)
        printf(", %" PRId64 " ring and %" PRId64 " global repairs", counts.ring_repairs,
               counts.global_repairs);
    putchar('\n');
    if (steps > 0)
        printf("  %s on %s: %.0f steps/s, %.1f ns per cell and step\n",
               cg_print_duration(seconds).text, cg_engine_backend(r->engine),
               (double)steps / seconds, 1e9 * seconds / (double)steps / r->tissue.mesh.cells);
}

bool cg_command_run(const cg_arguments *arguments, cg_error *error)
{
    run r = {0};
    cg_error later;
    bool ok = prepare(&r, arguments, error) &&
              simulate(&r, arguments->option[CG_OPTION_QUIET] != NULL, error);
    ok = cg_trajectory_close(r.trajectory, ok ? error : &later) && ok;
    if (ok)
        print_summary(&r);
    else if (r.frames > 0)
        cg_error_append(error, ". Frames up to step %" PRId64 " are in %s.", r.last_saved_step,
                        output_of(&r));
    cg_frame_destroy(&r.frame);
    cg_engine_destroy(r.engine);
    cg_tissue_destroy(&r.tissue);
    cg_config_destroy(&r.config);
    return ok;
}
