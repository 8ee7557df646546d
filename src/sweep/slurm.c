/* The job-array script. No text of the user's goes into an #SBATCH line, which has no safe quoting.
 */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

#include "cellgpu/sweep.h"

static void print_word(FILE *file, const char *word)
{
    fputs(" '", file);
    for (; *word; word++)
        fprintf(file, *word == '\'' ? "%c\\''" : "%c", *word);
    fputc('\'', file);
}

static void print_requests(FILE *file, const cg_sweep *sweep, const cg_slurm_request *request)
{
    const cg_hardware *hardware = &sweep->base->hardware;
    const int64_t minutes = (int64_t)ceil(request->seconds / 60);
    fprintf(file,
            "#!/bin/bash\n"
            "# Submit with sbatch, adding what your cluster needs, such as --partition or --mem.\n"
            "#SBATCH --job-name=cellgpu\n"
            "#SBATCH --array=0-%" PRId64 "\n"
            "#SBATCH --time=%" PRId64 ":%02" PRId64 ":00\n"
            "#SBATCH --cpus-per-task=%" PRId64 "\n"
            "%s"
            "#SBATCH --signal=B:USR1@120\n"
            "#SBATCH --requeue\n"
            "#SBATCH --open-mode=append\n\n",
            request->jobs - 1, minutes / 60, minutes % 60,
            hardware->threads == CG_AUTO ? 1 : hardware->threads,
            hardware->device.kind == CG_DEVICE_CUDA ? "#SBATCH --gres=gpu:1\n" : "");
}

static void print_command(FILE *file, const cg_sweep *sweep, const cg_slurm_request *request,
                          const char *program, const char *directory)
{
    fputs("cd", file);
    print_word(file, directory);
    fputs(" || exit\n"
          "trap 'out_of_time=yes; kill -USR1 $sweep' USR1\n"
          "trap 'kill -TERM $sweep' TERM\n"
          "exec",
          file);
    print_word(file, program);
    fprintf(file, " sweep --shard \"$SLURM_ARRAY_TASK_ID/%" PRId64 "\" -o", request->jobs);
    print_word(file, sweep->folder);
    for (size_t i = 0; i < request->overrides->count; i++) {
        fputs(" --set", file);
        print_word(file, ((const char **)request->overrides->items)[i]);
    }
    fputs(" --", file);
    print_word(file, sweep->base->path);
    fputs(
        " &\n"
        "sweep=$!\n\n"
        "# A signal ends a wait before the sweep has written its checkpoints.\n"
        "while kill -0 $sweep 2>/dev/null; do wait $sweep; done\n"
        "wait $sweep\n"
        "status=$?\n\n"
        "# The signal kills a sweep that has only just started. Slurm may be too busy to answer.\n"
        "if [[ $out_of_time ]] && ((status == 75 || status > 128)); then\n"
        "    for pause in 0 1 5 20; do\n"
        "        sleep $pause\n"
        "        scontrol requeue \"${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID\" && break\n"
        "    done\n"
        "fi\n"
        "exit $status\n",
        file);
}

bool cg_sweep_write_slurm_script(const cg_sweep *sweep, const cg_slurm_request *request,
                                 const char *path, cg_error *error)
{
    char *program = realpath("/proc/self/exe", NULL), *directory = realpath(".", NULL);
    FILE *file = NULL;
    if (program && directory)
        file = cg_file_create(path, error);
    else
        cg_error_set(error, CG_FAILED, "cannot find this program or folder: %s", strerror(errno));
    if (file) {
        print_requests(file, sweep, request);
        print_command(file, sweep, request, program, directory);
    }
    free(program);
    free(directory);
    return file && cg_file_finish(file, path, error);
}
