#include <stdlib.h>

#include "cellgpu/delaunay.h"
#include "cellgpu/layout.h"
#include "support.h"

/* From the areas and perimeters, so that the kernels' own energy is checked too. */
static double total_energy(cg_tissue *tissue)
{
    cg_engine *engine = cpu_engine(tissue, usual_conditions(0.01));
    assert_ok(cg_engine_observe(engine, &failure));
    const cg_observation *observed = cg_engine_observation(engine);
    double energy = 0, area = 0;
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        double value[CG_PARAMETER_COUNT];
        for (int which = 0; which < CG_PARAMETER_COUNT; which++)
            value[which] = cg_cell_value(&tissue->parameter[which], cell);
        const double own =
            value[CG_KA] * pow(observed->area[cell] - value[CG_A0], 2) +
            value[CG_KP] * pow(observed->perimeter[cell] - value[CG_P0] * sqrt(value[CG_A0]), 2);
        assert_near(observed->energy[cell], own, 1e-13 * (1 + own));
        energy += own;
        area += observed->area[cell];
    }
    assert_near(area, cg_box_area(tissue->box), 1e-11);
    cg_engine_destroy(engine);
    return energy;
}

static double slope(cg_tissue *tissue, double *coordinate)
{
    const double h = 1e-6, start = *coordinate;
    *coordinate = start + h;
    const double above = total_energy(tissue);
    *coordinate = start - h;
    const double below = total_energy(tissue);
    *coordinate = start;
    return (above - below) / (2 * h);
}

static void check_forces(cg_tissue tissue)
{
    cg_engine *engine = cpu_engine(&tissue, usual_conditions(0.01));
    assert_ok(cg_engine_observe(engine, &failure));
    const cg_xy *force = cg_engine_observation(engine)->force;
    cg_xy total = {0, 0};
    for (int32_t point = 0; point < cg_tissue_points(&tissue); point++) {
        assert_near(force[point].x, -slope(&tissue, &tissue.position[point].x), 2e-7);
        assert_near(force[point].y, -slope(&tissue, &tissue.position[point].y), 2e-7);
        total = cg_xy_add(total, force[point]);
    }
    assert_near(hypot(total.x, total.y), 0, 1e-11);
    cg_engine_destroy(engine);
    cg_tissue_destroy(&tissue);
}

TEST(spv_forces_are_minus_the_gradient)
{
    check_forces(mixed_tissue(CG_SPV, 61, 1));
}

TEST(spv_forces_hold_where_cells_border_their_own_images)
{
    for (int32_t cells = 4; cells < 10; cells++)
        check_forces(mixed_tissue(CG_SPV, cells, (uint64_t)cells));
}

TEST(avm_forces_are_minus_the_gradient)
{
    check_forces(mixed_tissue(CG_AVM, 61, 1));
    check_forces(mixed_tissue(CG_AVM, 16, 2));
}

/* One cell inside a ring of 20 has more sides than a row stores. */
static cg_tissue rosette(cg_model model)
{
    cg_tissue tissue;
    assert_ok(cg_tissue_create(&tissue, CG_SPV, 21, &failure));
    tissue.box = (cg_box){4.6, 4.5, 0.2};
    const double values[CG_PARAMETER_COUNT] = {1, 3.8, 0.1, 0.01, 0, 0};
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        tissue.parameter[which].uniform = values[which];
    for (int32_t cell = 1; cell <= 20; cell++)
        tissue.position[cell] = cg_xy_scale(1.6 + 0.01 * sin(cell * cell),
                                            cg_xy_of(cos(cell * M_PI / 10), sin(cell * M_PI / 10)));
    int32_t duplicates[2], corners = 0;
    assert_ok(cg_layout_connect(&tissue, model, duplicates, &failure));
    for (int32_t corner = 0; corner < 6 * 21; corner++)
        corners += tissue.mesh.cell_id[tissue.mesh.corner_cell[corner]] == 0;
    assert_int_equal(corners, 20);
    return tissue;
}

TEST(a_cell_may_have_any_number_of_sides)
{
    check_forces(rosette(CG_SPV));
    check_forces(rosette(CG_AVM));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(spv_forces_are_minus_the_gradient),
        cmocka_unit_test(spv_forces_hold_where_cells_border_their_own_images),
        cmocka_unit_test(avm_forces_are_minus_the_gradient),
        cmocka_unit_test(a_cell_may_have_any_number_of_sides),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
