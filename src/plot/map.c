/* A grid of coloured tiles. */
#include <math.h>

#include "cellgpu/colours.h"
#include "script.h"

static void print_ticks(FILE *file, const char *name, const cg_plot_axis *axis)
{
    enum { MOST_TICKS = 12 };
    cg_script_axis(file, name, axis->label, (cg_scale){-0.5, (double)axis->count - 0.5});
    fprintf(file, "set %stics out nomirror noenhanced (", name);
    for (size_t k = 0; k < axis->count; k += 1 + (axis->count - 1) / MOST_TICKS) {
        fputs(k ? ", " : "", file);
        cg_script_quoted(file, axis->ticks[k], "'%");
        fprintf(file, " %zu", k);
    }
    fputs(")\n", file);
}

/* Between a tile and the one to its right (1, 0) or above it (0, 1). */
static void print_boundary(FILE *file, const cg_plot_map *map, size_t column, size_t row, int right)
{
    const size_t columns = map->axis[0].count;
    if (map->threshold == 0 || column + right == columns || row + !right == map->axis[1].count)
        return;
    const double *own = &map->values[row * columns + column], other = own[right ? 1 : columns];
    if (isfinite(*own + other) && (*own < map->threshold) != (other < map->threshold))
        fprintf(file, "set arrow from %g,%g rto %d,%d nohead front linewidth 3 linecolor 'white'\n",
                (double)column + 0.5, (double)row + 0.5, -!right, -right);
}

/* On a logarithmic scale, values far below the threshold, or not above 0, take the lowest colour.
 * The scale is linear if the result is not positive. */
static double least_shown(const cg_plot_map *map, size_t tiles)
{
    double least = INFINITY;
    for (size_t k = 0; k < tiles; k++)
        least = map->values[k] > 0 ? fmin(least, map->values[k]) : least;
    if (map->logarithmic && map->threshold > 0)
        return map->threshold / 100;
    return map->logarithmic && isfinite(least) ? least : -INFINITY;
}

static void print_map(const cg_plot_map *map, const char *picture, FILE *script)
{
    const size_t columns = map->axis[0].count, tiles = columns * map->axis[1].count;
    const double least = least_shown(map, tiles);
    cg_script_terminal(script, picture);
    print_ticks(script, "x", &map->axis[0]);
    print_ticks(script, "y", &map->axis[1]);
    fputs("unset key\nset cblabel offset 1\nset rmargin at screen 0.78\nset palette defined (",
          script);
    for (int k = 0; k <= 16; k++)
        fprintf(script, "%s%d '#%06X'", k ? ", " : "", k, cg_ramp_colour(k / 16.0));
    fputs(")\n$tiles << END\n", script);
    double low = INFINITY, high = -INFINITY;
    for (size_t k = 0; k < tiles; k++) {
        if (!isfinite(map->values[k]))
            continue;
        const double shown = fmax(map->values[k], least);
        low = fmin(low, shown);
        high = fmax(high, shown);
        fprintf(script, "%zu %zu %.8g\n", k % columns, k / columns, shown);
    }
    fputs("END\n", script);
    high = fmax(high, low + 1e-4 * fabs(low) + 1e-12);
    cg_script_axis(script, "cb", map->label, (cg_scale){low, high, least > 0});
    for (size_t k = 0; k < 2 * tiles; k++)
        print_boundary(script, map, k / 2 % columns, k / 2 / columns, (int)(k % 2));
    if (map->threshold != 0 && low < map->threshold && map->threshold <= high)
        fprintf(script, "set title 'The white line marks %g'\n", map->threshold);
    fputs("plot $tiles using 1:2:(0.502):(0.502):3 with boxxyerror fillstyle solid noborder "
          "palette\n",
          script);
}

bool cg_plot_show_map(const cg_plot_map *map, const char *picture, cg_error *error)
{
    bool has_tiles = false;
    for (size_t k = 0; k < map->axis[0].count * map->axis[1].count; k++)
        has_tiles |= isfinite(map->values[k]);
    if (!has_tiles)
        return cg_fail(error, "%s: no value is defined, so there is nothing to plot", picture);
    FILE *script = tmpfile();
    if (script)
        print_map(map, picture, script);
    return cg_script_run(script, picture, error);
}
