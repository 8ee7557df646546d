/* The table of commands. */
#include <limits.h>

#include "cli.h"

#define WITH(option) (UINT64_C(1) << CG_OPTION_##option)

/* clang-format off */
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
     "  cellgpu analyze series shear.h5 --x strain --y stress_xy --plot stress.png\n"
     "  cellgpu analyze diffusion study --from 200 --plot phases.png\n",
     WITH(PLOT) | WITH(X) | WITH(Y) | WITH(CAGE) | WITH(STAGE) | WITH(FROM) | WITH(MAX) | WITH(SAMPLES) |
         WITH(BINS) | WITH(Q) | WITH(RADIUS) | WITH(MODES) | WITH(FRAME) | WITH(OVERWRITE) |
         WITH(TYPE) | WITH(EVERY) | WITH(QUIET),
     2, INT_MAX, cg_command_analyze},
    {"render", "FILE", "draw the tissue as .png, .svg or .pdf, or film it as .mp4 or .gif",
     "  cellgpu render spv.h5 -o tissue.png --color neighbours\n"
     "  cellgpu render spv.h5 -o movie.mp4 --window 0,0,20,20\n",
     WITH(OUTPUT) | WITH(OVERWRITE) | WITH(FRAME) | WITH(EVERY) | WITH(COLOR) | WITH(RANGE) |
         WITH(TYPE) | WITH(DIRECTORS) | WITH(MODE) | WITH(WINDOW) | WITH(WIDTH) | WITH(FPS) |
         WITH(QUIET),
     1, 1, cg_command_render},
    {"export", "FILE", "write polygons for ParaView (.pvd, .vtp), a table (.csv), a mesh (.obj) or the Hessian (.mtx)",
     "  cellgpu export spv.h5 -o tissue.pvd\n",
     WITH(OUTPUT) | WITH(OVERWRITE) | WITH(FRAME) | WITH(EVERY) | WITH(QUIET),
     1, 1, cg_command_export},
    {"selftest", "", "compare every available back end with the scalar one",
     "  cellgpu selftest\n",
     0, 0, 0, cg_command_selftest},
    {"bench", "", "time the paper's figures and whole jobs, into the folder bench",
     "  cellgpu bench --quick\n",
     WITH(QUICK) | WITH(CELLS) | WITH(OUTPUT) | WITH(OVERWRITE), 0, 0, cg_command_bench},
    {"help", "[COMMAND | config | man]", "explain a command or every key, or print the man page",
     "  cellgpu help config\n",
     0, 0, 1, cg_command_help},
    {0},
};
/* clang-format on */
