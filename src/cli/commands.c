/* The tables of commands and options. */
#include <limits.h>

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
    [CG_OPTION_PLOT] = {"plot", "FILE", 0, "also draw it, as .png, .svg or .pdf"},
    [CG_OPTION_CAGE] = {"cage", NULL, 0, "take motion relative to each cell's first neighbours"},
    [CG_OPTION_STAGE] = {"stage", "NAME", 0, "the stage to take; by default the last that is saved"},
    [CG_OPTION_FROM] = {"from", "TIME", 0, "leave out earlier frames"},
    [CG_OPTION_MAX] = {"max", "X", 0, "the longest lag, or the largest r, k or shape index"},
    [CG_OPTION_SAMPLES] = {"samples", "N", 0, "about how many frames or time origins to take (200)"},
    [CG_OPTION_BINS] = {"bins", "N", 0, "of a histogram (100)"},
    [CG_OPTION_Q] = {"q", "Q", 0, "the wave number of fs and tau (2 pi / cell spacing)"},
    [CG_OPTION_RADIUS] = {"radius", "A", 0, "of the overlap (half a cell spacing)"},
    [CG_OPTION_FRAME] = {"frame", "K", 0, "only this frame; negative counts from the end"},
    [CG_OPTION_EVERY] = {"every", "N", 0, "only every Nth frame"},
    [CG_OPTION_COLOR] = {"color", "FIELD", 0, "what the colours show"},
    [CG_OPTION_RANGE] = {"range", "LOW,HIGH", 0, "of the colour bar"},
    [CG_OPTION_DIRECTORS] = {"directors", NULL, 0, "draw each cell's direction of self-propulsion"},
    [CG_OPTION_WINDOW] = {"window", "X0,Y0,X1,Y1", 0, "zoom to this rectangle"},
    [CG_OPTION_WIDTH] = {"width", "PIXELS", 0, "1600 for a picture and 800 for a movie"},
    [CG_OPTION_FPS] = {"fps", "N", 0, "frames per second of a movie (10)"},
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
    {"info", "[FILE]", "describe a trajectory or a sweep's folder; or else this build and its devices",
     "  cellgpu info spv.h5\n"
     "  cellgpu info study\n",
     0, 0, 1, cg_command_info},
    {"analyze", "WHAT FILE...", "print a quantity as CSV, averaged over files or for each point of a sweep",
     "  cellgpu analyze msd spv.h5 --plot msd.png\n"
     "  cellgpu analyze diffusion study --from 200 --plot phases.png\n",
     WITH(PLOT) | WITH(CAGE) | WITH(STAGE) | WITH(FROM) | WITH(MAX) | WITH(SAMPLES) | WITH(BINS) |
         WITH(Q) | WITH(RADIUS) | WITH(OVERWRITE),
     2, INT_MAX, cg_command_analyze},
    {"render", "FILE", "draw the tissue as .png, .svg or .pdf, or film it as .mp4 or .gif",
     "  cellgpu render spv.h5 -o tissue.png --color neighbours\n"
     "  cellgpu render spv.h5 -o movie.mp4 --window 0,0,20,20\n",
     WITH(OUTPUT) | WITH(OVERWRITE) | WITH(FRAME) | WITH(EVERY) | WITH(COLOR) | WITH(RANGE) |
         WITH(DIRECTORS) | WITH(WINDOW) | WITH(WIDTH) | WITH(FPS),
     1, 1, cg_command_render},
    {"export", "FILE", "write polygons for ParaView (.pvd, .vtp), a table (.csv) or a mesh (.obj)",
     "  cellgpu export spv.h5 -o tissue.pvd\n",
     WITH(OUTPUT) | WITH(OVERWRITE) | WITH(FRAME) | WITH(EVERY),
     1, 1, cg_command_export},
    {"selftest", "", "compare every available back end with the scalar one",
     "  cellgpu selftest\n",
     0, 0, 0, cg_command_selftest},
    {"bench", "", "reproduce the paper's timing figures, into the folder bench",
     "  cellgpu bench --quick\n",
     WITH(QUICK) | WITH(CELLS) | WITH(OUTPUT) | WITH(OVERWRITE), 0, 0, cg_command_bench},
    {"help", "[COMMAND | config | man]", "explain a command or every key, or print the man page",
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
