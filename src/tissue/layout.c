#include "cellgpu/layout.h"

#include "cellgpu/delaunay.h"
#include "cellgpu/polygons.h"
#include "cellgpu/sort.h"
#include "kernels/lanes/philox.h"
#include "soft_discs.h"

static void place(cg_tissue *tissue, int32_t cell, double i, double j)
{
    tissue->position[cell] = cg_box_vector(tissue->box, i, j);
    cg_box_wrap(tissue->box, &tissue->position[cell]);
}

static void place_at_random(cg_tissue *tissue, uint64_t seed)
{
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_random_block bits =
            cg_philox(seed, CG_RANDOM_POSITION, tissue->mesh.cell_id[cell], 0);
        place(tissue, cell, cg_fine_uniform(bits.word[0], bits.word[1]),
              cg_fine_uniform(bits.word[2], bits.word[3]));
    }
}

void cg_layout_directors(cg_tissue *tissue, uint64_t seed)
{
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const cg_random_block bits =
            cg_philox(seed, CG_RANDOM_DIRECTOR, tissue->mesh.cell_id[cell], 0);
        tissue->director[cell] = (2 * cg_fine_uniform(bits.word[0], bits.word[1]) - 1) * M_PI;
    }
}

/* The distance between rows, and the shift from one row to the next, in spacings along a row. */
static cg_xy row_step(cg_lattice lattice)
{
    return lattice == CG_LATTICE_HEXAGONAL ? cg_xy_of(0.5, sqrt(3) / 2) : cg_xy_of(0, 1);
}

static double stretch(double ratio)
{
    return fmax(ratio, 1 / ratio);
}

/* The number of rows that best fits a box of the given height over width. */
static int32_t best_rows(cg_lattice lattice, int32_t cells, double aspect, double *misfit)
{
    int32_t best = 1;
    *misfit = INFINITY;
    for (int32_t divisor = 1; divisor <= cells / divisor; divisor++) {
        const int32_t choices[2] = {cells / divisor, divisor};
        for (int k = 0; k < 2 && cells % divisor == 0; k++) {
            const double fit = stretch(choices[k] * row_step(lattice).y / choices[1 - k] / aspect);
            if (fit < *misfit) {
                *misfit = fit;
                best = choices[k];
            }
        }
    }
    return best;
}

bool cg_lattice_box(cg_lattice lattice, int32_t cells, double area, cg_box *box, cg_error *error)
{
    double misfit;
    const int32_t rows = best_rows(lattice, cells, 1, &misfit), columns = cells / rows;
    if (misfit > 3) {
        const int32_t side = (int32_t)sqrt(cells);
        return cg_reject(error,
                         "%d cells do not make a lattice of rows and columns in a compact "
                         "box; try %d or %d",
                         cells, side * side, (side + 1) * (side + 1));
    }
    const cg_xy step = row_step(lattice);
    const double spacing = sqrt(area / cells / step.y);
    *box = (cg_box){columns * spacing, rows * step.y * spacing, rows % 2 * step.x * spacing};
    return true;
}

double cg_layout_lattice(cg_tissue *tissue, cg_lattice lattice)
{
    const cg_box box = tissue->box;
    double misfit;
    const int32_t rows = best_rows(lattice, tissue->mesh.cells, box.ly / box.lx, &misfit);
    const int32_t columns = tissue->mesh.cells / rows;

    /* To be periodic, the rows must shift by a whole number of spacings over the box's height. */
    const double wanted = rows * row_step(lattice).x - box.xy / box.lx * columns;
    const double shift = rint(wanted) / rows;
    for (int32_t row = 0; row < rows; row++) {
        const double offset = row * shift - floor(row * shift);
        for (int32_t column = 0; column < columns; column++)
            place(tissue, row * columns + column, (column + offset + 0.5) / columns,
                  (row + 0.5) / rows);
    }
    return fmax(misfit - 1, fabs(rint(wanted) - wanted) / rows);
}

bool cg_layout_connect(cg_tissue *tissue, cg_model model, int32_t duplicates[2], cg_error *error)
{
    duplicates[0] = duplicates[1] = -1;
    return cg_tissue_sort_centres(tissue, error) &&
           cg_triangulate_sorted(tissue, duplicates, error) &&
           (model == CG_SPV || cg_tissue_to_voronoi_polygons(tissue, error)) &&
           cg_tissue_sort(tissue, error);
}

bool cg_layout_disordered(cg_tissue *tissue, cg_model model, uint64_t seed, bool relaxed,
                          cg_error *error)
{
    int32_t duplicates[2];
    place_at_random(tissue, seed);
    cg_layout_directors(tissue, seed);
    return (!relaxed ||
            (cg_tissue_sort_centres(tissue, error) && cg_relax_as_discs(tissue, error))) &&
           cg_layout_connect(tissue, model, duplicates, error);
}
