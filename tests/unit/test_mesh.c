#include <stdlib.h>

#include "cellgpu/delaunay.h"
#include "cellgpu/mesh.h"
#include "cellgpu/polygons.h"
#include "cellgpu/sort.h"
#include "kernels/mesh/flip.h"
#include "support.h"

/* By brute force: no image of any centre lies inside any circumcircle. */
static void assert_delaunay(const cg_tissue *tissue)
{
    const cg_mesh *mesh = &tissue->mesh;
    assert_ok(cg_mesh_validate(mesh, &failure));
    for (int32_t corner = 0; corner < 6 * mesh->cells; corner += 3) {
        const cg_xy u = cg_tissue_spoke(tissue, corner, corner + 1);
        const cg_xy v = cg_tissue_spoke(tissue, corner, corner + 2);
        assert_true(cg_xy_cross(u, v) > 0);
        for (int32_t cell = 0; cell < mesh->cells; cell++) {
            const cg_xy plain =
                cg_xy_sub(tissue->position[cell], tissue->position[mesh->corner_cell[corner]]);
            const cg_image nearest = cg_box_nearest_image(tissue->box, plain);
            for (int k = 0; k < 25; k++) {
                const cg_image image = nearest + cg_image_pack(k % 5 - 2, k / 5 - 2);
                const cg_xy p = cg_xy_add(plain, cg_image_offset(tissue->box, image));
                const double outside = cg_xy_dot(p, p) * cg_xy_cross(u, v) +
                                       cg_xy_dot(u, u) * cg_xy_cross(v, p) +
                                       cg_xy_dot(v, v) * cg_xy_cross(p, u);
                assert_true(outside > -1e-9);
            }
        }
    }
}

TEST(every_repair_mode_keeps_a_delaunay_mesh_down_to_four_cells)
{
    static const int32_t sizes[] = {4, 5, 6, 9, 16, 32, 100};
    for (int mode = CG_REPAIR_FLIP; mode <= CG_REPAIR_GLOBAL; mode++) {
        for (size_t k = 0; k < CG_COUNT(sizes); k++) {
            cg_tissue tissue = mixed_tissue(CG_SPV, sizes[k], k);
            cg_conditions conditions = usual_conditions(0.05);
            conditions.repair = mode;
            cg_engine *engine = cpu_engine(&tissue, conditions);
            for (int64_t step = 0; step <= 2000; step += sizes[k] < 10 ? 5 : 200) {
                assert_ok(cg_engine_advance(engine, step, &failure) &&
                          cg_engine_observe(engine, &failure));
                assert_delaunay(&tissue);
            }
            assert_true(tissue.rearrangements > 0);
            cg_engine_destroy(engine);
            cg_tissue_destroy(&tissue);
        }
    }
}

TEST(ring_repair_mends_a_cell_that_jumped_over_its_neighbours)
{
    cg_tissue tissue = mixed_tissue(CG_SPV, 400, 3);
    const int32_t jumper = 200;
    tissue.position[jumper].x += 2.3;
    cg_list cells = {0};
    bool repaired = false;
    assert_ok(cg_list_append(&cells, &jumper, sizeof jumper, &failure) &&
              cg_repair_rings(&tissue, &cells, &repaired, &failure));
    assert_true(repaired);
    assert_true(cells.count < 40);
    assert_delaunay(&tissue);
    free(cells.items);
    cg_tissue_destroy(&tissue);
}

static int32_t cell_sum(const cg_mesh *mesh, int32_t vertex)
{
    const int32_t *cell = mesh->corner_cell + (size_t)3 * vertex;
    return cell[0] * cell[0] + cell[1] * cell[1] + cell[2] * cell[2];
}

TEST(a_flip_and_its_reverse_restore_both_vertex_ids)
{
    cg_tissue tissue = mixed_tissue(CG_AVM, 100, 4);
    cg_mesh *mesh = &tissue.mesh;
    for (int32_t edge = 0; edge < 6 * mesh->cells; edge++) {
        const int32_t near = cg_triangle_of(edge), far = cg_triangle_of(mesh->opposite[edge]);
        const int32_t at_near = cell_sum(mesh, near), at_far = cell_sum(mesh, far);
        cg_quad quad = cg_quad_at(mesh, edge);
        cg_flip(mesh, &quad);
        assert_ok(cg_mesh_validate(mesh, &failure));
        assert_int_not_equal(cell_sum(mesh, near), at_near);
        quad = cg_quad_at(mesh, 3 * (edge % 2 ? near : far));
        cg_flip(mesh, &quad);
        assert_int_equal(cell_sum(mesh, near), at_near);
        assert_int_equal(cell_sum(mesh, far), at_far);
    }
    assert_ok(cg_tissue_link_polygons(&tissue, &failure));
    cg_tissue_destroy(&tissue);
}

TEST(validation_notices_a_damaged_mesh)
{
    cg_tissue tissue = mixed_tissue(CG_SPV, 30, 5);
    int32_t *arrays[] = {tissue.mesh.corner_cell, tissue.mesh.corner_image, tissue.mesh.opposite};
    for (size_t k = 0; k < CG_COUNT(arrays); k++) {
        for (int32_t corner = 0; corner < 6 * 30; corner++) {
            arrays[k][corner]++;
            assert_false(cg_mesh_validate(&tissue.mesh, &failure));
            arrays[k][corner]--;
        }
    }
    cg_tissue_destroy(&tissue);
}

static double mean_distance_in_memory(const cg_tissue *tissue)
{
    const cg_mesh *mesh = &tissue->mesh;
    double sum = 0;
    for (int32_t corner = 0; corner < 6 * mesh->cells; corner++)
        sum += abs(mesh->corner_cell[corner] - mesh->corner_cell[cg_next(corner)]);
    return sum / (6 * mesh->cells);
}

TEST(sorting_puts_neighbours_side_by_side_in_memory)
{
    cg_tissue tissue = mixed_tissue(CG_SPV, 9000, 6);
    assert_ok(cg_tissue_scramble(&tissue, 1, &failure));
    assert_true(mean_distance_in_memory(&tissue) > 2000);
    assert_ok(cg_tissue_sort(&tissue, &failure));
    assert_true(mean_distance_in_memory(&tissue) < 250);
    assert_ok(cg_mesh_validate(&tissue.mesh, &failure));
    cg_tissue_destroy(&tissue);
}

TEST(wrapping_keeps_the_unwrapped_position)
{
    const cg_box box = {3, 2, 0.7};
    const double values[] = {-1e-17, 0, 2, 3, 2 - 1e-16, -7.3, 41.9};
    for (size_t k = 0; k < CG_COUNT(values) * CG_COUNT(values); k++) {
        const cg_xy start = {values[k % CG_COUNT(values)], values[k / CG_COUNT(values)]};
        cg_xy wrapped = start;
        const cg_wraps taken = cg_box_wrap(box, &wrapped);
        const cg_xy back = cg_xy_add(wrapped, cg_box_vector(box, taken.i, taken.j));
        const cg_xy fraction = cg_box_fraction(box, wrapped);
        assert_near(hypot(back.x - start.x, back.y - start.y), 0, 1e-13);
        assert_true(fraction.x >= 0 && fraction.x <= 1 && fraction.y >= 0 && fraction.y < 1);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_repair_mode_keeps_a_delaunay_mesh_down_to_four_cells),
        cmocka_unit_test(ring_repair_mends_a_cell_that_jumped_over_its_neighbours),
        cmocka_unit_test(a_flip_and_its_reverse_restore_both_vertex_ids),
        cmocka_unit_test(validation_notices_a_damaged_mesh),
        cmocka_unit_test(sorting_puts_neighbours_side_by_side_in_memory),
        cmocka_unit_test(wrapping_keeps_the_unwrapped_position),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
