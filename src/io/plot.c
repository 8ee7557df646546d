#include "cellgpu/plot.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "cellgpu/files.h"
#include "cellgpu/process.h"
#include "cellgpu/text.h"

/* Okabe and Ito's colours, which colour-blind readers can tell apart. */
static const char *const colours[] = {"0072B2", "D55E00", "009E73", "CC79A7",
                                      "E69F00", "56B4E9", "000000"};

static const char *terminal_for(const char *picture)
{
    if (cg_has_suffix(picture, ".svg"))
        return "svg size 900,520 background 'white' font 'sans,13'";
    if (cg_has_suffix(picture, ".png"))
        return "pngcairo size 1350,780 font 'sans,15' linewidth 1.5";
    return cg_has_suffix(picture, ".pdf") ? "pdfcairo size 18cm,10.4cm font 'sans,11'" : NULL;
}

/* gnuplot expands nothing between single quotes. */
static void print_quoted(FILE *file, const char *before, const char *text, const char *after)
{
    fprintf(file, "%s'", before);
    for (; *text; text++)
        fprintf(file, *text == '\'' ? "%c'" : "%c", (unsigned char)*text < ' ' ? ' ' : *text);
    fprintf(file, "' noenhanced%s", after);
}

static void print_axis(FILE *file, char axis, const char *label, bool logarithmic)
{
    fprintf(file, "set %c", axis);
    print_quoted(file, "label ", label, "\n");
    if (logarithmic)
        fprintf(file, "set logscale %c\nset format %c '10^{%%T}'\n", axis, axis);
}

static void print_series(FILE *file, const cg_plot_series *series, size_t index)
{
    const char *colour = colours[(size_t)series->colour % CG_COUNT(colours)];
    fprintf(file,
            "  $data%zu with yerrorbars pointtype %d pointsize 0.5 linecolor '#%s' notitle, \\\n",
            index, 7 - series->dashes % 4, colour);
    fprintf(file, "  $data%zu with lines linewidth 1.5 dashtype %d linecolor '#%s' ", index,
            1 + series->dashes % 5, colour);
    print_quoted(file, "title ", series->title, "");
}

bool cg_plot_write_script(const cg_plot *plot, const char *script, const char *picture,
                          cg_error *error)
{
    if (!terminal_for(picture))
        return cg_reject(error, "%s: a plot must end in .svg, .png or .pdf", picture);
    FILE *file = cg_file_create(script, error);
    if (!file)
        return false;
    fprintf(
        file,
        "set encoding utf8\nset terminal %s\nset grid\nset key outside right top reverse Left\n",
        terminal_for(picture));
    print_quoted(file, "set title ", plot->title, "\n");
    print_axis(file, 'x', plot->x_label, plot->log_x);
    print_axis(file, 'y', plot->y_label, plot->log_y);
    for (size_t i = 0; i < plot->count; i++) {
        fprintf(file, "$data%zu << END\n", i);
        for (size_t k = 0; k < plot->series[i].count; k++) {
            const cg_plot_point *point = &plot->series[i].points[k];
            fprintf(file, "%.8g %.8g %.8g %.8g\n", point->x, point->y, point->low, point->high);
        }
        fputs("END\n", file);
    }
    for (size_t i = 0; i < plot->count; i++) {
        fputs(i == 0 ? "plot \\\n" : ", \\\n", file);
        print_series(file, &plot->series[i], i);
    }
    fputc('\n', file);
    return cg_file_finish(file, script, error);
}

bool cg_plot_draw(const char *script, const char *picture, cg_error *error)
{
    const int input = open(script, O_RDONLY | O_CLOEXEC);
    const int output =
        input < 0 ? -1 : open(picture, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (output < 0)
        cg_error_set(error, CG_FAILED, "%s: %s", input < 0 ? script : picture, strerror(errno));
    pid_t process;
    const char *const arguments[] = {"gnuplot", "--default-settings", "/dev/stdin", NULL};
    const bool ok = output >= 0 && cg_process_start(arguments, input, output, &process, error) &&
                    cg_process_finish(process, "gnuplot", error);
    if (output >= 0 && !ok)
        unlink(picture);
    if (input >= 0)
        close(input);
    if (output >= 0)
        close(output);
    return ok;
}
