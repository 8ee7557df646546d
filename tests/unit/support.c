#include "support.h"

#include "cellgpu/layout.h"

cg_error failure;

void assert_ok(bool succeeded)
{
    if (!succeeded)
        fail_msg("%s", failure.message);
}

void assert_near(double found, double expected, double tolerance)
{
    if (!(fabs(found - expected) <= tolerance))
        fail_msg("%.17g is not within %g of %.17g", found, tolerance, expected);
}

cg_tissue mixed_tissue(cg_model model, int32_t cells, uint64_t seed)
{
    static const double typical[CG_PARAMETER_COUNT] = {1, 3.8, 1.2, 0.7, 0.3, 1};
    cg_tissue tissue;
    assert_ok(cg_tissue_create(&tissue, CG_SPV, cells, &failure));
    tissue.box = (cg_box){1.1 * sqrt(cells), sqrt(cells) / 1.1, 0.3 * sqrt(cells)};
    for (int which = 0; which < CG_PARAMETER_COUNT; which++) {
        assert_ok(cg_tissue_vary(&tissue, which, &failure));
        for (int32_t cell = 0; cell < cells; cell++)
            tissue.parameter[which].per_cell[cell] =
                typical[which] * (1 + 0.05 * sin(cell * (which + 1.0)));
    }
    assert_ok(cg_layout_disordered(&tissue, model, seed, true, &failure));
    return tissue;
}

cg_conditions usual_conditions(double dt)
{
    return (cg_conditions){.seed = 1,
                           .dt = dt,
                           .mobility = 1,
                           .t1_length = 0.04,
                           .sort_every = CG_AUTO,
                           .observes_force = true};
}

cg_engine *cpu_engine(cg_tissue *tissue, cg_conditions conditions)
{
    const cg_hardware hardware = {.device = {CG_DEVICE_CPU}, .threads = 1};
    cg_engine *engine = cg_engine_create(tissue, &conditions, &hardware, NULL, &failure);
    assert_ok(engine);
    return engine;
}
