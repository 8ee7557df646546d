#include "cellgpu/mode_shape.h"

#include <inttypes.h>
#include <stdlib.h>

#include "hessian.h"

static double amplitude_of(const cg_tissue *tissue, const cg_xy *motion, int32_t cell)
{
    if (tissue->model == CG_SPV)
        return hypot(motion[cell].x, motion[cell].y);
    double squares = 0, vertices = 0;
    int32_t corner = tissue->mesh.first_corner[cell];
    do {
        squares += cg_xy_dot(motion[cg_triangle_of(corner)], motion[cg_triangle_of(corner)]);
        vertices++;
        corner = cg_swing(&tissue->mesh, corner);
    } while (corner != tissue->mesh.first_corner[cell]);
    return sqrt(squares / vertices);
}

static bool take_mode(cg_mode_shape *shape, const cg_response *response, const cg_modes *modes,
                      cg_error *error)
{
    const cg_tissue *tissue = &response->snapshot.tissue;
    const double *vector = modes->vectors + shape->number * modes->order;
    if (!CG_NEW(shape->motion, cg_tissue_points(tissue), error) ||
        !CG_NEW(shape->amplitude, tissue->mesh.cells, error))
        return false;
    shape->eigenvalue = modes->eigenvalue[shape->number];
    for (int32_t point = 0; point < cg_tissue_points(tissue); point++) {
        const cg_xy motion = cg_xy_scale(sqrt(response->hessian.rows),
                                         cg_entry_of(&response->hessian, vector, point));
        shape->motion[point] = motion;
        shape->largest = fmax(shape->largest, hypot(motion.x, motion.y));
    }
    for (int32_t cell = 0; cell < tissue->mesh.cells; cell++)
        shape->amplitude[cell] = amplitude_of(tissue, shape->motion, cell);
    return true;
}

static bool heed_verdict(const cg_response *response, const char *path, int64_t frame,
                         cg_notes notes, cg_error *error)
{
    if (!cg_is_at_rest(response->verdict))
        return cg_reject(error, "frame %" PRId64 " %s", frame, response->reason);
    if (response->verdict != CG_RIGID)
        cg_note(notes, "warning: %.400s: frame %" PRId64 " %s", path, frame, response->reason);
    return true;
}

bool cg_mode_shape_find(cg_mode_shape *shape, const cg_recording *recording, int64_t frame,
                        int64_t number, cg_notes notes, cg_error *error)
{
    cg_response response = {0};
    cg_modes modes = {0};
    shape->number = number;
    const bool ok = cg_response_read(&response, recording, frame, error) &&
                    ((cg_response_judge(&response, error) &&
                      heed_verdict(&response, recording->path, frame, notes, error) &&
                      cg_find_modes(&response, number + 1, &modes, error) &&
                      take_mode(shape, &response, &modes, error)) ||
                     cg_blame(error, recording->path));
    cg_modes_destroy(&modes);
    cg_response_destroy(&response);
    return ok;
}

void cg_mode_shape_destroy(cg_mode_shape *shape)
{
    free(shape->motion);
    free(shape->amplitude);
    *shape = (cg_mode_shape){0};
}
