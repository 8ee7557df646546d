#include "cellgpu/sort.h"

#include <stdlib.h>

#include "cellgpu/integers.h"
#include "cellgpu/memory.h"
#include "kernels/lanes/philox.h"

/* The distance along a Hilbert curve through a grid of 2^16 by 2^16 squares. */
static inline uint32_t hilbert_distance(uint32_t square)
{
    uint32_t distance = 0, x = square >> 16, y = square & 65535;
    CG_UNROLL
    for (int level = 15; level >= 0; level--) {
        const uint32_t right = x >> level & 1, up = y >> level & 1;
        distance = distance << 2 | right << 1 | (right ^ up);
        /* Both lower quadrants are transposed, and the right one is mirrored too. */
        const uint32_t mirror = 0 - (right & ~up), transpose = (x ^ y) & (up - 1);
        x ^= mirror ^ transpose;
        y ^= mirror ^ transpose;
    }
    return distance;
}

/* In two loops, since the second is then vectorised. */
static void find_hilbert_keys(const cg_tissue *tissue, uint32_t *key)
{
    cg_box box = tissue->box;
    if (tissue->model == CG_AVM && cg_tissue_has(tissue, CG_OPEN)) {
        const cg_bounds bounds = cg_bounds_of(tissue->position, (size_t)cg_tissue_points(tissue));
        box = (cg_box){bounds.high.x - bounds.low.x, bounds.high.y - bounds.low.y, 0};
    }
    const int32_t cells = tissue->mesh.cells;
    const double scale = 65535 / fmax(box.lx, box.ly);
    for (int32_t cell = 0; cell < cells; cell++) {
        const int32_t point =
            tissue->model == CG_SPV ? cell : cg_triangle_of(tissue->mesh.first_corner[cell]);
        const cg_xy fraction = cg_box_fraction(box, tissue->position[point]);
        key[cell] = (uint32_t)((fraction.x - floor(fraction.x)) * box.lx * scale) << 16 |
                    (uint32_t)((fraction.y - floor(fraction.y)) * box.ly * scale);
    }
#pragma omp simd
    for (int32_t cell = 0; cell < cells; cell++)
        key[cell] = hilbert_distance(key[cell]);
}

/* Working space for one reordering. */
typedef struct {
    uint32_t *key;
    int32_t *order, *rank; /* the old index at each new one, and the reverse */
    void *spare;           /* as large as the largest array */
    int32_t count;
} sorter;

/* A stable radix sort of the indices by key. Bytes that are zero in all keys are passed over. */
static void rank_by_key(sorter *s)
{
    enum { BYTES = 4 };
    const int32_t count = s->count;
    const uint32_t *key = s->key;
    int32_t *from = s->order, *to = s->rank, start[BYTES][257] = {{0}};
    for (int32_t i = 0; i < count; i++) {
        from[i] = i;
        for (int byte = 0; byte < BYTES; byte++)
            start[byte][(key[i] >> 8 * byte & 255) + 1]++;
    }
    for (int byte = 0; byte < BYTES; byte++) {
        if (start[byte][1] == count)
            continue;
        for (int digit = 0; digit < 256; digit++)
            start[byte][digit + 1] += start[byte][digit];
        for (int32_t i = 0; i < count; i++)
            to[start[byte][key[from[i]] >> 8 * byte & 255]++] = from[i];
        int32_t *sorted = to;
        to = from;
        from = sorted;
    }
    if (from != s->order)
        memcpy(s->order, from, (size_t)count * sizeof *from);
    for (int32_t i = 0; i < count; i++)
        s->rank[s->order[i]] = i;
}

int32_t *cg_order_by_id(const int32_t *ids, int32_t count, cg_error *error)
{
    sorter s = {.key = (uint32_t *)ids, .count = count};
    if (!CG_NEW(s.order, count, error))
        return NULL;
    int32_t placed = 0;
    for (; placed < count && ids[placed] < count; placed++)
        s.order[ids[placed]] = placed;
    const bool has_gaps = placed < count;
    if (has_gaps && !CG_NEW(s.rank, count, error)) {
        free(s.order);
        return NULL;
    }
    if (has_gaps)
        rank_by_key(&s);
    free(s.rank);
    return s.order;
}

static inline void gather(const sorter *s, char *entries, size_t size)
{
    memcpy(s->spare, entries, (size_t)s->count * size);
    for (int32_t i = 0; i < s->count; i++)
        memcpy(entries + (size_t)i * size, (char *)s->spare + (size_t)s->order[i] * size, size);
}

/* The bytes that an array has for each cell or for each triangle; 0 if it lives on the other. */
static size_t element_size(const cg_tissue *tissue, const cg_array *array, bool of_cells)
{
    if (!cg_tissue_array(tissue, array) ||
        cg_lives_on(array->home, tissue->model, CG_ON_CELLS) != of_cells)
        return 0;
    return array->home == CG_ON_CORNERS || array->home == CG_ON_JUNCTIONS ? 3 * array->size
                                                                          : array->size;
}

static void permute_arrays(cg_tissue *tissue, const sorter *s, bool of_cells)
{
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++) {
        const size_t size = element_size(tissue, array, of_cells);
        char *entries = cg_tissue_array(tissue, array);
        /* Constant sizes make each copy a single move. */
        if (size == 4)
            gather(s, entries, 4);
        else if (size == 8)
            gather(s, entries, 8);
        else if (size > 0)
            gather(s, entries, size);
    }
}

/* Within each short stretch of the curve, cells with equally many sides go together. The lanes of a
 * vector or a warp then finish their rings at the same time. */
static void group_by_sides(const cg_mesh *mesh, sorter *s)
{
    enum { STRETCH = 256, MOST_SIDES = 15 };
    s->count = mesh->cells;
    rank_by_key(s);
    for (int32_t cell = 0; cell < mesh->cells; cell++)
        s->key[cell] = (uint32_t)s->rank[cell] / STRETCH * STRETCH * (MOST_SIDES + 1) +
                       (uint32_t)s->rank[cell] % STRETCH;
    for (int32_t corner = 0; corner < cg_corner_count(mesh); corner++) {
        if (mesh->corner_cell[corner] == CG_NO_CELL)
            continue;
        uint32_t *key = &s->key[mesh->corner_cell[corner]];
        *key += *key / STRETCH % (MOST_SIDES + 1) < MOST_SIDES ? STRETCH : 0;
    }
}

static int32_t rank_of(const int32_t *rank, int32_t cell)
{
    return cell == CG_NO_CELL ? cell : rank[cell];
}

/* A vertex goes with its lowest cell. As a key the outside is the highest, and rim vertices go
 * after all others, since their lanes take longer. */
static uint32_t key_of_vertex(int32_t a, int32_t b, int32_t c, int32_t cells)
{
    const int64_t lowest = cg_smaller(cg_smaller((uint32_t)a, (uint32_t)b), (uint32_t)c);
    return (uint32_t)lowest + ((a | b | c) < 0 ? (uint32_t)cells : 0);
}

static void reorder_cells(cg_tissue *tissue, sorter *s, bool has_mesh)
{
    cg_mesh *mesh = &tissue->mesh;
    s->count = mesh->cells;
    rank_by_key(s);
    permute_arrays(tissue, s, true);
    for (int32_t corner = 0; has_mesh && corner < cg_corner_count(mesh); corner++)
        mesh->corner_cell[corner] = rank_of(s->rank, mesh->corner_cell[corner]);
}

void cg_renumber_corners(const int32_t *new_triangle, int32_t *corners, int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        corners[i] = 3 * new_triangle[corners[i] / 3] + corners[i] % 3;
}

static void reorder_triangles(cg_tissue *tissue, sorter *s)
{
    cg_mesh *mesh = &tissue->mesh;
    s->count = cg_vertex_count(mesh);
    rank_by_key(s);
    permute_arrays(tissue, s, false);
    cg_renumber_corners(s->rank, mesh->opposite, cg_corner_count(mesh));
    cg_renumber_corners(s->rank, mesh->first_corner, mesh->cells);
}

static uint32_t triangle_key(const cg_mesh *mesh, const uint64_t *seed, int32_t triangle)
{
    if (seed)
        return cg_philox(*seed, CG_RANDOM_SHUFFLE, triangle, 0).word[1];
    const int32_t *cell = mesh->corner_cell + (size_t)3 * triangle;
    return key_of_vertex(cell[0], cell[1], cell[2], mesh->cells);
}

/* Sorts, or with a seed scrambles. */
static bool reorder(cg_tissue *tissue, bool has_mesh, const uint64_t *seed, cg_error *error)
{
    const int32_t cells = tissue->mesh.cells,
                  most = has_mesh ? cg_vertex_count(&tissue->mesh) : cells;
    size_t widest = 0;
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++)
        widest = (size_t)cg_larger((int64_t)widest, (int64_t)(element_size(tissue, array, true) +
                                                              element_size(tissue, array, false)));
    sorter s = {0};
    const bool ok = CG_NEW(s.key, most, error) && CG_NEW(s.order, most, error) &&
                    CG_NEW(s.rank, most, error) &&
                    (s.spare = cg_allocate((size_t)most, widest, error)) != NULL;
    if (ok) {
        for (int32_t cell = 0; seed && cell < cells; cell++)
            s.key[cell] = cg_philox(*seed, CG_RANDOM_SHUFFLE, cell, 0).word[0];
        if (!seed)
            find_hilbert_keys(tissue, s.key);
        if (has_mesh && !seed)
            group_by_sides(&tissue->mesh, &s);
        reorder_cells(tissue, &s, has_mesh);
    }
    if (ok && has_mesh) {
        for (int32_t triangle = 0; triangle < cg_vertex_count(&tissue->mesh); triangle++)
            s.key[triangle] = triangle_key(&tissue->mesh, seed, triangle);
        reorder_triangles(tissue, &s);
    }
    free(s.key);
    free(s.order);
    free(s.rank);
    free(s.spare);
    return ok;
}

bool cg_tissue_sort(cg_tissue *tissue, cg_error *error)
{
    return reorder(tissue, true, NULL, error);
}

bool cg_tissue_plan_sort(const cg_tissue *tissue, int32_t *order, int32_t *rank, cg_error *error)
{
    const cg_mesh *mesh = &tissue->mesh;
    sorter s = {.order = order, .rank = rank};
    if (!CG_NEW(s.key, cg_vertex_count(mesh), error))
        return false;
    find_hilbert_keys(tissue, s.key);
    group_by_sides(mesh, &s);
    rank_by_key(&s);
    s = (sorter){s.key, order + mesh->cells, rank + mesh->cells, .count = cg_vertex_count(mesh)};
    for (int32_t triangle = 0; triangle < s.count; triangle++) {
        const int32_t *cell = mesh->corner_cell + (size_t)3 * triangle;
        s.key[triangle] = key_of_vertex(rank_of(rank, cell[0]), rank_of(rank, cell[1]),
                                        rank_of(rank, cell[2]), mesh->cells);
    }
    rank_by_key(&s);
    free(s.key);
    return true;
}

bool cg_tissue_sort_centres(cg_tissue *tissue, cg_error *error)
{
    return reorder(tissue, false, NULL, error);
}

bool cg_tissue_scramble(cg_tissue *tissue, uint64_t seed, cg_error *error)
{
    return reorder(tissue, true, &seed, error);
}
