#include "cellgpu/plot.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "cellgpu/colours.h"
#include "cellgpu/files.h"
#include "cellgpu/process.h"
#include "cellgpu/text.h"

static const char *terminal_for(const char *picture)
{
    if (cg_has_suffix(picture, ".svg"))
        return "svg size 800,500 background 'white' font 'sans,15'";
    if (cg_has_suffix(picture, ".png"))
        return "pngcairo size 1200,750 font 'sans,16' linewidth 1.5";
    return cg_has_suffix(picture, ".pdf") ? "pdfcairo size 16cm,10cm font 'sans,12'" : NULL;
}

bool cg_plot_check_name(const char *picture, cg_error *error)
{
    return terminal_for(picture) ||
           cg_reject(error, "%s: a plot must end in .svg, .png or .pdf", picture);
}

/* gnuplot expands nothing between single quotes. `doubled` lists what must be written twice. It
 * misreads a text that starts with a quote, so that gets a space in front. */
static void print_quoted(FILE *file, const char *text, const char *doubled)
{
    const cg_path plain = cg_plain_text(text);
    fputs(*text == '\'' ? "' " : "'", file);
    for (const char *c = plain.text; *c; c++) {
        if (strchr(doubled, *c))
            fputc(*c, file);
        fputc(*c, file);
    }
    fputc('\'', file);
}

static void print_label(FILE *file, const char *before, const char *text)
{
    fputs(before, file);
    print_quoted(file, text, "'");
    fputs(" noenhanced", file);
}

static void print_axis(FILE *file, const char *axis, const char *label, bool logarithmic)
{
    fprintf(file, "set %s", axis);
    print_label(file, "label ", label);
    fputc('\n', file);
    if (logarithmic)
        fprintf(file, "set logscale %s\nset format %s '%%h'\n", axis, axis);
}

static void print_terminal(FILE *file, const char *picture)
{
    fprintf(file, "set encoding utf8\nset terminal %s\n", terminal_for(picture));
}

static bool can_show(const cg_plot *plot, const cg_plot_point *point)
{
    return isfinite(point->y) && (!plot->log_x || point->x > 0) && (!plot->log_y || point->y > 0);
}

static void print_style(FILE *file, const cg_plot_series *series, size_t index)
{
    const uint32_t colour = cg_distinct_colour(series->colour);
    fprintf(file,
            "  $data%zu with yerrorbars pointtype %d pointsize 0.4 linecolor '#%06X' notitle, \\\n",
            index, 7 - series->dashes % 4, colour);
    fprintf(file, "  $data%zu with lines linewidth 1.5 dashtype %d linecolor '#%06X' ", index,
            1 + series->dashes % 5, colour);
    print_label(file, "title ", series->title);
}

void cg_plot_print(const cg_plot *plot, const char *picture, FILE *script)
{
    print_terminal(script, picture);
    fputs("set grid linecolor '#DDDDDD' dashtype 1\nset errorbars 0\n", script);
    /* On a logarithmic axis the margin would grow to whole decades. */
    if (!plot->log_y)
        fputs("set offsets 0, 0, graph 0.02, graph 0.02\n", script);
    fputs(plot->count > 1 ? "set key outside right top reverse Left samplen 2 font ',11'\n"
                          : "unset key\n",
          script);
    print_label(script, "set title ", plot->title);
    fputc('\n', script);
    print_axis(script, "x", plot->x_label, plot->log_x);
    print_axis(script, "y", plot->y_label, plot->log_y);
    for (size_t i = 0; i < plot->count; i++) {
        const cg_plot_series *series = &plot->series[i];
        fprintf(script, "$data%zu << END\n", i);
        for (const cg_plot_point *p = series->points; p < series->points + series->count; p++)
            if (can_show(plot, p))
                fprintf(script, "%.8g %.8g %.8g %.8g\n", p->x, p->y,
                        plot->log_y ? fmax(p->low, p->y / 10) : p->low, p->high);
        fputs("END\n", script);
    }
    for (size_t i = 0; i < plot->count; i++) {
        fputs(i == 0 ? "plot \\\n" : ", \\\n", script);
        print_style(script, &plot->series[i], i);
    }
    fputc('\n', script);
}

static void print_ticks(FILE *file, const char *name, const cg_plot_axis *axis)
{
    enum { MOST_TICKS = 12 };
    print_axis(file, name, axis->label, false);
    fprintf(file, "set %srange [-0.5:%g]\nset %stics out nomirror noenhanced (", name,
            (double)axis->count - 0.5, name);
    for (size_t k = 0; k < axis->count; k += 1 + (axis->count - 1) / MOST_TICKS) {
        fputs(k ? ", " : "", file);
        print_quoted(file, axis->ticks[k], "'%");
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
 */
static void print_map(const cg_plot_map *map, const char *picture, FILE *script)
{
    const size_t columns = map->axis[0].count, tiles = columns * map->axis[1].count;
    const double least = map->logarithmic ? fmax(map->threshold / 100, 1e-300) : -INFINITY;
    print_terminal(script, picture);
    print_ticks(script, "x", &map->axis[0]);
    print_ticks(script, "y", &map->axis[1]);
    print_axis(script, "cb", map->label, map->logarithmic);
    if (map->threshold != 0)
        fprintf(script, "set title 'The white line marks %g'\n", map->threshold);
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
    fprintf(script, "END\nset cbrange [%.8g:%.8g]\n", low,
            fmax(high, low + 1e-4 * fabs(low) + 1e-12));
    for (size_t k = 0; k < 2 * tiles; k++)
        print_boundary(script, map, k / 2 % columns, k / 2 / columns, (int)(k % 2));
    fputs("plot $tiles using 1:2:(0.502):(0.502):3 with boxxyerror fillstyle solid noborder "
          "palette\n",
          script);
}

/* The picture's name never reaches gnuplot, which would run one that starts with "|". */
static bool run_gnuplot(FILE *script, const char *picture, cg_error *error)
{
    const char *const arguments[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
    if (!script || fflush(script) != 0 || fseek(script, 0, SEEK_SET) != 0) {
        cg_error_set(error, CG_FAILED, "cannot write a temporary file: %s", strerror(errno));
        if (script)
            fclose(script);
        return false;
    }
    /* The script is UTF-8 whatever the user's locale, and a batch job often has none. */
    setenv("LC_ALL", "C.UTF-8", 1);
    FILE *output = cg_file_create(cg_draft_of(picture).text, error);
    pid_t process;
    const bool ok = output &&
                    cg_process_start(arguments, fileno(script), fileno(output), &process, error) &&
                    cg_process_finish(process, "gnuplot", error);
    if (output)
        fclose(output);
    fclose(script);
    return cg_draft_finish(picture, ok, error);
}

bool cg_plot_show(const cg_plot *plot, const char *picture, cg_error *error)
{
    bool has_points = false;
    for (const cg_plot_series *s = plot->series; s < plot->series + plot->count; s++)
        for (size_t k = 0; k < s->count; k++)
            has_points |= can_show(plot, &s->points[k]);
    if (!has_points)
        return cg_fail(error, "%s: no value is defined, so there is nothing to plot", picture);
    FILE *script = tmpfile();
    if (script)
        cg_plot_print(plot, picture, script);
    return run_gnuplot(script, picture, error);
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
    return run_gnuplot(script, picture, error);
}
