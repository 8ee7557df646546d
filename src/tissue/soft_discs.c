/* Each disc adds up its pushes in the order of the cell list. Going through that list once, and
 * giving each overlap to both its discs, keeps this order for half the work. Only the bins at the
 * edges of the box see periodic images, and their discs are done one by one. */
#include "soft_discs.h"

#include <stdlib.h>

#include "cellgpu/cell_list.h"
#include "cellgpu/integers.h"
#include "cellgpu/memory.h"

/* Enough to even out the areas, and far too few to crystallise. */
enum { SWEEPS = 24 };
static const double diameter_in_spacings = 1.46, mobility = 0.35;

enum { ROWS_PER_BAND = 32, MOST_OVERLAPS = 256, TESTED_AT_ONCE = 4 };

typedef struct {
    cg_cell_list bins;
    double diameter;
    const cg_xy *position; /* of each cell */
    cg_xy *centre, *push;  /* of each disc: the cells in the order of the list */
} crowd;

/* One thread's rows of bins, and the overlaps that it has yet to count in their pushes. */
typedef struct {
    int32_t first_disc, end_disc;
    int32_t earlier[MOST_OVERLAPS], later[MOST_OVERLAPS];
    double squared[MOST_OVERLAPS];
} band;

/* The push over the separation. */
static inline double repulsion(double diameter, double squared)
{
    return squared > 0 ? diameter / sqrt(squared) - 1 : 0;
}

static int32_t bin_start(const crowd *c, int32_t row, int32_t column)
{
    return c->bins.bin_start[row * c->bins.columns + column];
}

static void add_pushes(const crowd *c, const band *b, int count)
{
    double factor[MOST_OVERLAPS];
    for (int k = 0; k < count; k++)
        factor[k] = repulsion(c->diameter, b->squared[k]);
    const cg_xy *centre = c->centre;
    cg_xy *total = c->push;
    const int32_t first = b->first_disc, end = b->end_disc;
    for (int k = 0; k < count; k++) {
        const int32_t earlier = b->earlier[k], later = b->later[k];
        const cg_xy push = cg_xy_scale(factor[k], cg_xy_sub(centre[earlier], centre[later]));
        if (earlier >= first)
            total[earlier] = cg_xy_add(total[earlier], push);
        if (later >= first && later < end)
            total[later] = cg_xy_sub(total[later], push);
    }
}

/* With few branches, since no processor can guess which discs overlap, or how many share a bin.
 * Returns the new count of overlaps. */
static inline int note_overlaps(const crowd *c, band *b, int count, int32_t disc, int32_t first,
                                int32_t end)
{
    const cg_xy *centre = c->centre, own = centre[disc];
    const double touching = c->diameter * c->diameter;
    for (; first < end; first += TESTED_AT_ONCE) {
        for (int k = 0; k < TESTED_AT_ONCE; k++) {
            const cg_xy away = cg_xy_sub(own, centre[first + k]);
            const double squared = cg_xy_dot(away, away);
            b->earlier[count] = disc;
            b->later[count] = first + k;
            b->squared[count] = squared;
            count += (squared < touching) & (first + k < end);
        }
        if (count > MOST_OVERLAPS - TESTED_AT_ONCE) {
            add_pushes(c, b, count);
            count = 0;
        }
    }
    return count;
}

/* All pushes on these rows that do not cross an edge of the box. */
static void push_band(const crowd *c, int32_t first_row, int32_t end_row)
{
    const int32_t columns = c->bins.columns;
    band b = {bin_start(c, first_row, 0), bin_start(c, end_row, 0)};
    memset(c->push + b.first_disc, 0, (size_t)(b.end_disc - b.first_disc) * sizeof *c->push);
    int count = 0;
    for (int32_t row = first_row - 1; row < end_row; row++) {
        for (int32_t column = 0; column < columns; column++) {
            const int32_t left = column - (column > 0), right = column + 1 + (column + 1 < columns);
            const int32_t end = bin_start(c, row, column + 1), beside = bin_start(c, row, right);
            const int32_t above = bin_start(c, row + 1, left),
                          end_above = bin_start(c, row + 1, right);
            for (int32_t disc = bin_start(c, row, column); disc < end; disc++) {
                count = note_overlaps(c, &b, count, disc, disc + 1, beside);
                count = note_overlaps(c, &b, count, disc, above, end_above);
            }
        }
    }
    add_pushes(c, &b, count);
}

typedef struct {
    const crowd *crowd;
    cg_xy centre, push;
} lone_disc;

static void add_push(void *context, int32_t other, cg_image image)
{
    lone_disc *disc = context;
    const crowd *c = disc->crowd;
    const cg_xy away =
        cg_xy_sub(cg_xy_sub(disc->centre, c->position[other]), cg_image_offset(c->bins.box, image));
    const double squared = cg_xy_dot(away, away);
    if (squared < c->diameter * c->diameter)
        disc->push = cg_xy_add(disc->push, cg_xy_scale(repulsion(c->diameter, squared), away));
}

static void push_one_by_one(const crowd *c, int32_t row, int32_t column)
{
    for (int32_t k = bin_start(c, row, column); k < bin_start(c, row, column + 1); k++) {
        lone_disc disc = {c, c->centre[k], {0, 0}};
        cg_cell_list_visit(&c->bins, disc.centre, c->diameter, add_push, &disc);
        c->push[k] = disc.push;
    }
}

/* A disc's cell. Rows of bins cut across the cells' order in memory, so it asks ahead. */
static inline int32_t cell_of(const crowd *c, int32_t disc, int32_t discs)
{
    enum { AHEAD = 48 };
    if (disc + AHEAD < discs)
        __builtin_prefetch(&c->position[c->bins.member[disc + AHEAD]]);
    return c->bins.member[disc];
}

/* Wrapping is slow, and few discs need it. */
static inline void place(cg_tissue *tissue, int32_t cell, cg_xy at)
{
    const cg_box box = tissue->box;
    const double left = at.y / box.ly * box.xy;
    tissue->position[cell] = at;
    if (!(at.y >= 0 && at.y < box.ly && at.x >= left && at.x < left + box.lx))
        cg_box_wrap(box, &tissue->position[cell]);
}

static void sweep(const crowd *c, cg_tissue *tissue)
{
    const int32_t cells = tissue->mesh.cells, rows = c->bins.rows, columns = c->bins.columns;
#pragma omp parallel if (cells > 10000)
    {
#pragma omp for
        for (int32_t disc = 0; disc < cells; disc++)
            c->centre[disc] = c->position[cell_of(c, disc, cells)];
#pragma omp for
        for (int32_t row = 1; row < rows - 1; row += ROWS_PER_BAND)
            push_band(c, row, (int32_t)cg_smaller(row + ROWS_PER_BAND, rows - 1));
#pragma omp for
        for (int32_t row = 0; row < rows; row++) {
            const bool is_all_edge = row == 0 || row == rows - 1 || columns == 1;
            for (int32_t column = 0; column < columns; column += is_all_edge ? 1 : columns - 1)
                push_one_by_one(c, row, column);
        }
#pragma omp for
        for (int32_t disc = 0; disc < cells; disc++)
            place(tissue, cell_of(c, disc, cells),
                  cg_xy_add(c->centre[disc], cg_xy_scale(mobility, c->push[disc])));
    }
}

bool cg_relax_as_discs(cg_tissue *tissue, cg_error *error)
{
    const int32_t cells = tissue->mesh.cells;
    crowd c = {.diameter = diameter_in_spacings * cg_tissue_spacing(tissue),
               .position = tissue->position};
    bool ok = CG_NEW(c.centre, cells + TESTED_AT_ONCE, error) && CG_NEW(c.push, cells, error);
    for (int done = 0; ok && done < SWEEPS; done++) {
        ok = cg_cell_list_build(&c.bins, tissue->box, c.position, cells, c.diameter, error);
        if (ok)
            sweep(&c, tissue);
        cg_cell_list_destroy(&c.bins);
    }
    free(c.centre);
    free(c.push);
    return ok;
}
