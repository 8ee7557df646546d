/* The tables of commands and options. */
#include "cellgpu/text.h"
#include "cli.h"

#define WITH(option) (1U << CG_OPTION_##option)

/* clang-format off */
const cg_option cg_options[CG_OPTION_COUNT] = {
    [CG_OPTION_SET] = {"set", "SECTION.KEY=VALUE", 0, "override a key of the config; may be repeated"},
    [CG_OPTION_OUTPUT] = {"output", "PATH", 'o', "where to write"},
    [CG_OPTION_OVERWRITE] = {"overwrite", NULL, 0, "replace an existing output"},
    [CG_OPTION_RESUME] = {"resume", NULL, 0, "continue the run, or start it if there is none"},
    [CG_OPTION_WALLTIME] = {"walltime", "TIME", 0, "stop with a checkpoint after this long"},
    [CG_OPTION_SHARD] = {"shard", "I/N", 0, "run only every Nth point, from the Ith (0 to N - 1)"},
    [CG_OPTION_SLURM] = {"slurm", NULL, 0, "write a job-array script instead of running"},
    [CG_OPTION_JOBS] = {"jobs", "N", 0, "the length of that array"},
    [CG_OPTION_QUIET] = {"quiet", NULL, 'q', "print no progress"},
    [CG_OPTION_QUICK] = {"quick", NULL, 0, "up to 16384 cells, in under a minute"},
    [CG_OPTION_CELLS] = {"cells", "N", 0, "only this number of cells"},
};

const cg_command cg_commands[] = {
    {"run", "CONFIG", "run a simulation and write its trajectory",
     "  cellgpu run configs/spv.ini\n"
     "  cellgpu run configs/avm.ini --set cells.p0=4.0 --set run.steps=1e5 -o fluid.h5\n"
     "  cellgpu run glass.ini --resume --walltime 23:50:00\n",
     WITH(SET) | WITH(OUTPUT) | WITH(OVERWRITE) | WITH(RESUME) | WITH(WALLTIME) | WITH(QUIET),
     1, 1, cg_command_run},
    {"sweep", "CONFIG", "run the grid of a [sweep] section, or what is left of it",
     "  cellgpu sweep configs/sweep.ini -o study\n"
     "  cellgpu sweep configs/sweep.ini -o study --slurm --walltime 12h\n",
     WITH(SET) | WITH(OUTPUT) | WITH(SHARD) | WITH(WALLTIME) | WITH(QUIET) | WITH(SLURM) | WITH(JOBS) |
     WITH(OVERWRITE), 1, 1, cg_command_sweep},
    {"check", "CONFIG", "print a config's effective values, and the memory and disk it needs",
     "  cellgpu check configs/spv.ini --set system.cells=1e6\n",
     WITH(SET) | WITH(OUTPUT), 1, 1, cg_command_check},
    {"info", "[FILE]", "describe a trajectory; with no file, this build and its devices",
     "  cellgpu info spv.h5\n",
     0, 0, 1, cg_command_info},
    {"selftest", "", "compare every available back end with the scalar one",
     "  cellgpu selftest\n",
     0, 0, 0, cg_command_selftest},
    {"bench", "", "reproduce the paper's timing figures, into the folder bench",
     "  cellgpu bench --quick\n",
     WITH(QUICK) | WITH(CELLS) | WITH(OUTPUT) | WITH(OVERWRITE), 0, 0, cg_command_bench},
    {"help", "[COMMAND | config]", "explain a command, or every key of the config",
     "  cellgpu help config\n",
     0, 0, 1, cg_command_help},
    {0},
};
/* clang-format on */

const cg_command *cg_find_command(const char *name, cg_error *error)
{
    cg_guess guess = {.word = name};
    for (const cg_command *command = cg_commands; command->name; command++) {
        if (strcmp(command->name, name) == 0)
            return command;
        cg_guess_consider(&guess, command->name);
    }
    cg_error_set(error, CG_BAD_INPUT, "unknown command \"%.200s\"", name);
    if (cg_has_suffix(name, ".ini"))
        cg_error_append(error, "; did you mean \"cellgpu run %.200s\"?", name);
    else if (!cg_guess_suggest(&guess, error))
        cg_error_append(error, "; \"cellgpu --help\" lists the commands");
    return NULL;
}

bool cg_load_arguments(const cg_arguments *arguments, cg_config *config, cg_error *error)
{
    const char *output = arguments->option[CG_OPTION_OUTPUT];
    if (!cg_config_read(config, arguments->operands[0], arguments->overrides.items,
                        arguments->overrides.count, error) ||
        (output && !cg_config_set(config, CG_KEY_FILE, output, "-o", error)))
        return false;
    cg_threads_limit(config->hardware.threads);
    return config->sweep.count > 0 || cg_config_complete(config, error);
}
