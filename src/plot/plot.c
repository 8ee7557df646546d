/* Curves with errors. */
#include <math.h>

#include "cellgpu/colours.h"
#include "script.h"

/* With more points than this, markers and error bars would run into each other. */
enum { MOST_MARKED = 40 };

typedef struct {
    cg_scale x, y;
    size_t shown, hidden; /* points; a logarithmic y axis hides those that are not above 0 */
} layout;

static bool has_place(const layout *frame, const cg_plot_point *point)
{
    return isfinite(point->x) && isfinite(point->y) && (!frame->x.is_logarithmic || point->x > 0);
}

static bool can_show(const layout *frame, const cg_plot_point *point)
{
    return has_place(frame, point) && (!frame->y.is_logarithmic || point->y > 0);
}

static double lower_end(const layout *frame, const cg_plot_point *point)
{
    return frame->y.is_logarithmic ? fmax(point->low, point->y / 10) : point->low;
}

static void include(cg_scale *scale, double low, double high)
{
    scale->low = fmin(scale->low, low);
    scale->high = fmax(scale->high, high);
}

/* Keeps the points off the frame, and gives a constant some room. */
static void add_margin(cg_scale *scale, double share)
{
    const double low = scale->is_logarithmic ? log(scale->low) : scale->low;
    const double high = scale->is_logarithmic ? log(scale->high) : scale->high;
    const double size = scale->is_logarithmic || high == 0 ? 1 : fabs(high);
    const double margin = high - low > 1e-9 * size ? share * (high - low) : size / 10;
    scale->low = scale->is_logarithmic ? exp(low - margin) : low - margin;
    scale->high = scale->is_logarithmic ? exp(high + margin) : high + margin;
}

/* A series with no points may have no array either. */
static const cg_plot_point *end_of(const cg_plot_series *series)
{
    return series->count > 0 ? series->points + series->count : series->points;
}

static layout lay_out_with(const cg_plot *plot, bool log_y)
{
    layout frame = {{INFINITY, -INFINITY, plot->log_x}, {INFINITY, -INFINITY, log_y}};
    for (const cg_plot_series *s = plot->series; s < plot->series + plot->count; s++) {
        for (const cg_plot_point *p = s->points; p != end_of(s); p++) {
            if (has_place(&frame, p))
                include(&frame.x, p->x, p->x);
            if (can_show(&frame, p))
                include(&frame.y, lower_end(&frame, p), p->high);
            frame.shown += can_show(&frame, p);
            frame.hidden += has_place(&frame, p) && !can_show(&frame, p);
        }
    }
    if (frame.shown == 0)
        frame.x = frame.y = (cg_scale){0, 1};
    add_margin(&frame.x, 0.03);
    add_margin(&frame.y, 0.04);
    return frame;
}

/* The y axis is linear after all if it would hide most of the points. */
static layout lay_out(const cg_plot *plot)
{
    const layout frame = lay_out_with(plot, plot->log_y);
    return frame.hidden > frame.shown ? lay_out_with(plot, false) : frame;
}

/* Such as stress against an oscillating strain. A band about it would cancel itself. */
static bool turns_back(const cg_plot_series *series)
{
    bool rises = false, falls = false;
    for (size_t k = 1; k < series->count; k++) {
        rises |= series->points[k].x > series->points[k - 1].x;
        falls |= series->points[k].x < series->points[k - 1].x;
    }
    return rises && falls;
}

/* In place of a band, a curve that turns back has bars on a few of its points. */
static bool has_sparse_bar(const cg_plot_series *series, const cg_plot_point *point)
{
    return point->high > point->low &&
           (size_t)(point - series->points) % (2 * series->count / MOST_MARKED + 1) == 0;
}

/* A point that cannot be shown breaks the line. The last column marks those that keep their bar in
 * a dense plot, such as one that this leaves alone. */
static void print_points(FILE *script, const layout *frame, const cg_plot_series *series)
{
    const cg_plot_point *first = series->points, *end = end_of(series);
    const bool loops = turns_back(series);
    for (const cg_plot_point *p = first; p < end; p++) {
        const bool follows = p > first && can_show(frame, p - 1);
        const bool leads = p + 1 < end && can_show(frame, p + 1);
        if (can_show(frame, p))
            fprintf(script, "%.12g %.12g %.12g %.12g %d\n", p->x, p->y, lower_end(frame, p),
                    p->high, (!follows && !leads) || (loops && has_sparse_bar(series, p)));
        else if (follows)
            fputc('\n', script);
    }
}

static bool is_dense(const cg_plot *plot)
{
    bool dense = false;
    for (size_t i = 0; i < plot->count; i++)
        dense |= plot->series[i].count > MOST_MARKED;
    return dense;
}

/* Each run of points with errors is one polygon: out along their upper ends, and back. */
static void print_band(FILE *script, const layout *frame, const cg_plot_series *series)
{
    const cg_plot_point *points = series->points;
    for (size_t first = 0, end = 0; first < series->count; first = ++end) {
        while (end < series->count && can_show(frame, &points[end]) &&
               points[end].high > points[end].low)
            end++;
        if (end - first < 2)
            continue;
        for (size_t k = first; k < end; k++)
            fprintf(script, "%.12g %.12g\n", points[k].x, points[k].high);
        for (size_t k = end; k-- > first;)
            fprintf(script, "%.12g %.12g\n", points[k].x, lower_end(frame, &points[k]));
        fputc('\n', script);
    }
}

/* What has no points is left out, since gnuplot would warn of it. */
typedef struct {
    bool any, band, bars; /* the last two in a dense plot */
} content;

static content content_of(const layout *frame, const cg_plot_series *series)
{
    content has = {0};
    const bool loops = turns_back(series);
    const cg_plot_point *first = series->points, *end = end_of(series);
    for (const cg_plot_point *p = first; p < end; p++) {
        if (!can_show(frame, p))
            continue;
        const bool follows = p > first && can_show(frame, p - 1);
        has.any = true;
        has.band |= !loops && follows && p->high > p->low && p[-1].high > p[-1].low;
        has.bars |= (!follows && !(p + 1 < end && can_show(frame, p + 1))) ||
                    (loops && has_sparse_bar(series, p));
    }
    return has;
}

static FILE *next_layer(FILE *script, const char **separator)
{
    fprintf(script, "%s \\\n  ", *separator);
    *separator = ",";
    return script;
}

/* All the errors come first, so that none covers a line. */
static void print_layers(FILE *script, const cg_plot *plot, const layout *frame)
{
    const bool dense = is_dense(plot);
    const char *separator = "plot";
    for (size_t i = 0; i < plot->count; i++) {
        const content has = content_of(frame, &plot->series[i]);
        const uint32_t colour = cg_distinct_colour(plot->series[i].colour);
        if (dense && has.band)
            fprintf(next_layer(script, &separator),
                    "$band%zu with filledcurves closed fillstyle transparent solid 0.25 "
                    "noborder fillcolor '#%06X' notitle",
                    i, colour);
        if (dense ? has.bars : has.any)
            fprintf(next_layer(script, &separator),
                    "$data%zu using 1:%s:3:4 with yerrorbars pointtype %d pointsize 0.7 "
                    "linecolor '#%06X' notitle",
                    i, dense ? "($5 > 0 ? $2 : NaN)" : "2", 7 - plot->series[i].dashes % 4, colour);
    }
    for (size_t i = 0; i < plot->count; i++) {
        const cg_plot_series *series = &plot->series[i];
        if (!content_of(frame, series).any)
            continue;
        fprintf(next_layer(script, &separator),
                "$data%zu with lines linewidth 1.5 dashtype %d linecolor '#%06X' ", i,
                1 + series->dashes % 5, cg_distinct_colour(series->colour));
        cg_script_label(script, "title ", series->title);
    }
    fputc('\n', script);
}

void cg_plot_print(const cg_plot *plot, const char *picture, FILE *script)
{
    const layout frame = lay_out(plot);
    cg_script_terminal(script, picture);
    /* The box is a white halo about each point of an error bar, which would erase other curves. */
    fputs("set grid linetype 1 linewidth 0.5 linecolor '#E4E4E4'\nset errorbars 0\n"
          "set pointintervalbox 1e-9\n",
          script);
    fputs(plot->count > 1 ? "set key outside right top reverse Left samplen 2 font ',12'\n"
                          : "unset key\n",
          script);
    if (frame.hidden > 0 && !*plot->title)
        fprintf(script, "set title 'Not shown: %zu %s not above 0' font ',11'", frame.hidden,
                frame.hidden == 1 ? "value that is" : "values that are");
    else
        cg_script_label(script, "set title ", plot->title);
    fputc('\n', script);
    cg_script_axis(script, "x", plot->x_label, frame.x);
    cg_script_axis(script, "y", plot->y_label, frame.y);
    for (size_t i = 0; i < plot->count; i++) {
        fprintf(script, "$data%zu << END\n", i);
        print_points(script, &frame, &plot->series[i]);
        if (is_dense(plot)) {
            fprintf(script, "END\n$band%zu << END\n", i);
            print_band(script, &frame, &plot->series[i]);
        }
        fputs("END\n", script);
    }
    print_layers(script, plot, &frame);
}

bool cg_plot_show(const cg_plot *plot, const char *picture, cg_error *error)
{
    if (lay_out(plot).shown == 0)
        return cg_fail(error, "%s: no value is defined, so there is nothing to plot", picture);
    FILE *script = tmpfile();
    if (script)
        cg_plot_print(plot, picture, script);
    return cg_script_run(script, picture, error);
}
