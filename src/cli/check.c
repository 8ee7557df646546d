#include <inttypes.h>

#include "cellgpu/schedule.h"
#include "cellgpu/start.h"
#include "cellgpu/sweep.h"
#include "cellgpu/text.h"
#include "cellgpu/trajectory.h"
#include "cli.h"

static void print_needs(const cg_config *config, cg_tissue *tissue)
{
    const int32_t cells = tissue->mesh.cells;
    const cg_engine_bytes engine =
        cg_engine_size(tissue, &config->stages[config->stage_count - 1].values.dynamics,
                       config->hardware.precision);
    /* The tissue's ids and images, a frame's sums, and the room that a sort takes. */
    const size_t extras = (size_t)cells * (config->model == CG_SPV ? 90 : 130);
    const size_t host = engine.mirrored + extras + cg_trajectory_buffer_bytes(cells);
    printf("; memory: about %s on the CPU, ", cg_print_bytes((double)(host + engine.working)).text);
    printf("or %s on a GPU ", cg_print_bytes((double)(engine.mirrored + engine.working)).text);
    printf("and %s on its host\n", cg_print_bytes((double)host).text);

    const int64_t frames = cg_count_frames(config);
    const size_t frame = cg_trajectory_frame_bytes(config, tissue);
    printf("; disk: about %s for %" PRId64 " frame%s%s\n",
           cg_print_bytes((double)frames * (double)frame).text, frames, frames == 1 ? "" : "s",
           config->compression ? ", before compression" : "");
}

/* The output is itself a config, with the findings as comments. */
static bool check_run(cg_config *config, cg_error *error)
{
    cg_tissue tissue;
    const bool ok = cg_start_tissue(config, &tissue, cg_say, error);
    if (ok) {
        cg_config_print(config, stdout);
        printf("\n; box: %s %s %s\n", cg_print_real(tissue.box.lx).text,
               cg_print_real(tissue.box.ly).text, cg_print_real(tissue.box.xy).text);
        print_needs(config, &tissue);

        /* A config for a cluster's GPUs is often checked on a machine that has none. */
        cg_label backend;
        cg_error reason;
        if (cg_backend_describe(&config->hardware, tissue.mesh.cells, &backend, NULL, &reason))
            printf("; on this machine: %s\n", backend.text);
        else
            cg_note(cg_say, "warning: it cannot run on this machine: %s", reason.message);
    }
    cg_tissue_destroy(&tissue);
    return ok;
}

static bool check_sweep(const cg_config *base, cg_error *error)
{
    const cg_path folder = cg_path_stem(base->path);
    cg_sweep sweep;
    cg_config first = {0};
    bool ok = cg_sweep_plan(&sweep, base, folder.text, error) &&
              cg_sweep_config(&sweep, 0, &first, error);
    if (ok)
        printf("; the first of a sweep of %" PRId64 " points\n", sweep.points);
    ok = ok && check_run(&first, error);
    cg_config_destroy(&first);
    cg_sweep_destroy(&sweep);
    return ok;
}

bool cg_command_check(const cg_arguments *arguments, cg_error *error)
{
    cg_config config;
    const bool ok =
        cg_load_arguments(arguments, &config, error) &&
        (config.sweep.count > 0 ? check_sweep(&config, error) : check_run(&config, error));
    cg_config_destroy(&config);
    return ok;
}
