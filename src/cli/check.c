#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <unistd.h>

#include "cellgpu/needs.h"
#include "cellgpu/schedule.h"
#include "cellgpu/start.h"
#include "cellgpu/sweep.h"
#include "cellgpu/text.h"

#include "cli.h"
#include "warnings.h"

static void print_needs(const cg_config *config)
{
    const cg_needs needs = cg_estimate_needs(config, (int32_t)config->cells);
    const int64_t frames = cg_count_frames(config);
    printf("; memory: about %s on the CPU, or %s on a GPU and %s on its host\n",
           cg_print_bytes(needs.cpu).text, cg_print_bytes(needs.gpu).text,
           cg_print_bytes(needs.gpu_host).text);
    printf("; disk: about %s for %" PRId64 " frame%s%s\n",
           cg_print_bytes((double)frames * needs.frame).text, frames, frames == 1 ? "" : "s",
           config->compression ? ", before compression" : "");
    if (cg_has_field(config->fields, CG_FIELD_POPULATION))
        puts("; both are for the cells of the start, and follow their number");
}

static void check_folder_of(const char *output)
{
    cg_path copy = cg_path_with(output, "");
    const char *folder = dirname(copy.text);
    if (access(cg_path_with(folder, "/").text, W_OK | X_OK) != 0)
        cg_note(cg_say,
                "warning: it cannot run on this machine: %.400s: cannot write to this folder: %s",
                folder, strerror(errno));
}

/* The output is itself a config, with the remarks as comments. A config for a cluster is often
 * checked on a machine that has neither its GPUs, nor its memory, nor its folders. */
static bool check_run(cg_config *config, cg_error *error)
{
    cg_tissue tissue = {0};
    cg_error reason;
    const bool fits =
        config->init == CG_INIT_FILE || cg_check_memory(config, (int32_t)config->cells, 0, &reason);
    const bool ok = !fits || cg_start_tissue(config, &tissue, cg_say, error);
    const cg_box box = tissue.box;
    cg_tissue_destroy(&tissue);
    if (!ok)
        return false;
    cg_config_print(config, stdout);
    putchar('\n');
    if (fits && config->boundary != CG_OPEN_PLANE)
        printf("; box: %s %s %s\n", cg_print_real(box.lx).text, cg_print_real(box.ly).text,
               cg_print_real(box.xy).text);
    print_needs(config);
    cg_label backend;
    if (fits &&
        cg_backend_describe(&config->hardware, (int32_t)config->cells, &backend, NULL, &reason))
        printf("; on this machine: %s\n", backend.text);
    else
        cg_note(cg_say, "warning: it cannot run on this machine: %s", reason.message);
    return true;
}

static bool check_sweep(const cg_config *base, const char *output, cg_error *error)
{
    const cg_path folder = output ? cg_path_with(output, "") : cg_path_stem(base->path);
    cg_sweep sweep;
    cg_config first = {0};
    bool ok = cg_sweep_read(&sweep, base, folder.text, cg_say, error) &&
              cg_check_and_warn_of_sweep(&sweep, error) &&
              cg_sweep_config(&sweep, 0, &first, error);
    if (ok)
        printf("; the first of a sweep of %" PRId64 " points\n", sweep.points);
    ok = ok && check_run(&first, error);
    /* A sweep makes its own folder. */
    if (ok)
        check_folder_of(cg_file_exists(folder.text) ? first.setting[CG_KEY_FILE].text
                                                    : folder.text);
    cg_config_destroy(&first);
    cg_sweep_destroy(&sweep);
    return ok;
}

bool cg_command_check(const cg_arguments *arguments, cg_error *error)
{
    cg_config config;
    bool ok = cg_config_of_arguments(arguments, &config, error);
    if (ok && config.sweep.count > 0) {
        ok = check_sweep(&config, arguments->option[CG_OPTION_OUTPUT], error);
    } else if (ok) {
        check_folder_of(config.setting[CG_KEY_FILE].text);
        ok = check_run(&config, error);
    }
    cg_config_destroy(&config);
    return ok;
}
