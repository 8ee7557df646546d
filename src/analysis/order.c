/* An order parameter is the length of the mean of unit vectors. A cell's share of it is its own
 * vector's component along that mean, so the mean of the shares is the order parameter. */
#include "scene.h"
#include "tracks.h"

/* A cell's vector. It is 0 if the cell points nowhere, and NaN if the cell does not count. */
typedef cg_xy (*pointer)(const cg_scene *scene, int32_t cell);

static cg_xy unit_vector(double angle)
{
    return cg_xy_of(cos(angle), sin(angle));
}

/* At twice the angle, since an axis has no head or tail. */
static cg_xy long_axis(const cg_scene *scene, int32_t cell)
{
    const double angle = scene->value[CG_CELL_ORIENTATION][cell];
    const bool is_round = isnan(angle) && !isnan(scene->value[CG_CELL_ASPECT_RATIO][cell]);
    return is_round ? cg_xy_of(0, 0) : unit_vector(2 * angle);
}

static cg_xy director(const cg_scene *scene, int32_t cell)
{
    return unit_vector(scene->snapshot.tissue.director[cell]);
}

static cg_xy heading(const cg_scene *scene, int32_t cell)
{
    const double speed = scene->value[CG_CELL_SPEED][cell];
    return speed == 0 ? cg_xy_of(0, 0) : cg_xy_scale(1 / speed, scene->velocity[cell]);
}

static void share_out(const cg_scene *scene, pointer vector_of, double *share)
{
    const int32_t cells = scene->snapshot.tissue.mesh.cells;
    cg_xy sum = {0, 0};
    for (int32_t cell = 0; cell < cells; cell++) {
        const cg_xy vector = vector_of(scene, cell);
        if (!isnan(share[cell]) && !isnan(vector.x))
            sum = cg_xy_add(sum, vector);
    }
    const cg_xy mean_direction = unit_vector(atan2(sum.y, sum.x));
    for (int32_t cell = 0; cell < cells; cell++)
        if (!isnan(share[cell]))
            share[cell] = cg_xy_dot(vector_of(scene, cell), mean_direction);
}

void cg_find_order(const cg_scene *scene, const cg_recording *recording, cg_scene_request request)
{
    const cg_tissue *tissue = &scene->snapshot.tissue;
    const bool is_active =
        cg_is(&cg_recording_stage(recording, request.frame)->values.conditions, CG_PROPELLED);
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++) {
        const bool counts = cg_is_of_type(tissue->species[cell], request.type);
        const bool moves = counts && !cg_type_is_pinned(&recording->config, tissue->species[cell]);
        cg_scene_store(scene, CG_CELL_NEMATIC_ORDER, cell, counts ? 0 : NAN);
        cg_scene_store(scene, CG_CELL_POLAR_ORDER, cell, moves && is_active ? 0 : NAN);
        cg_scene_store(scene, CG_CELL_VELOCITY_ORDER, cell, moves ? 0 : NAN);
    }
    if (scene->value[CG_CELL_NEMATIC_ORDER])
        share_out(scene, long_axis, scene->value[CG_CELL_NEMATIC_ORDER]);
    if (scene->value[CG_CELL_POLAR_ORDER])
        share_out(scene, director, scene->value[CG_CELL_POLAR_ORDER]);
    if (scene->value[CG_CELL_VELOCITY_ORDER])
        share_out(scene, heading, scene->value[CG_CELL_VELOCITY_ORDER]);
}
