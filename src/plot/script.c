#include "script.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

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

void cg_script_terminal(FILE *script, const char *picture)
{
    fprintf(script, "set encoding utf8\nset terminal %s\n", terminal_for(picture));
}

/* gnuplot misreads a text that starts with a quote, so that gets a space in front. */
void cg_script_quoted(FILE *script, const char *text, const char *doubled)
{
    const cg_path plain = cg_plain_text(text);
    fputs(*text == '\'' ? "' " : "'", script);
    for (const char *c = plain.text; *c; c++) {
        if (strchr(doubled, *c))
            fputc(*c, script);
        fputc(*c, script);
    }
    fputc('\'', script);
}

void cg_script_label(FILE *script, const char *command, const char *text)
{
    fputs(command, script);
    cg_script_quoted(script, text, "'");
    fputs(" noenhanced", script);
}

static void print_even_ticks(FILE *script, cg_scale scale)
{
    const double rough = (scale.high - scale.low) / 8, power = pow(10, floor(log10(rough)));
    const double step = power * (rough <= 2 * power ? 2 : rough <= 5 * power ? 5 : 10);
    const double first = ceil(scale.low / step);
    for (int k = 0; (first + k) * step <= scale.high; k++)
        fprintf(script, "%s%.12e", k ? ", " : "", (first + k) * step);
}

static void print_ticks_at_1_2_5(FILE *script, cg_scale scale)
{
    const char *separator = "";
    for (int power = (int)floor(log10(scale.low)); power <= log10(scale.high); power++) {
        for (int digit = 1; digit < 10; digit++, separator = ", ") {
            const bool is_major = digit == 1 || digit == 2 || digit == 5;
            fprintf(script, is_major ? "%s%de%d" : "%s'' %de%d 1", separator, digit, power);
        }
    }
}

/* gnuplot labels only the powers of ten, of which a short range may hold none. */
static void print_log_ticks(FILE *script, const char *axis, cg_scale scale)
{
    const double decades = log10(scale.high / scale.low);
    if (decades > 2.5)
        return;
    fprintf(script, "set %stics (", axis);
    if (decades < 1)
        print_even_ticks(script, scale);
    else
        print_ticks_at_1_2_5(script, scale);
    fputs(")\n", script);
}

void cg_script_axis(FILE *script, const char *axis, const char *label, cg_scale scale)
{
    fprintf(script, "set %srange [%.12e:%.12e]\nset %s", axis, scale.low, scale.high, axis);
    cg_script_label(script, "label ", label);
    fputc('\n', script);
    if (scale.is_logarithmic) {
        fprintf(script, "set logscale %s\nset format %s '%%h'\n", axis, axis);
        print_log_ticks(script, axis, scale);
    }
}

/* The picture's name never reaches gnuplot, which would run one that starts with "|". */
bool cg_script_run(FILE *script, const char *picture, cg_error *error)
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
