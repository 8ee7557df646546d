#include "insides.h"

/* Room grows by half at a time, so that the copying costs each daughter a constant amount. */
bool cg_engine_make_room(cg_engine *engine, int64_t cells, cg_error *error)
{
    cg_tissue *tissue = engine->tissue;
    if (cells > CG_MOST_CELLS)
        return cg_fail(error, "the tissue has grown beyond %d cells", CG_MOST_CELLS);
    cg_engine_clear_layout(engine);
    if (cells < tissue->capacity)
        return cg_engine_lay_out(engine, error);

    const int32_t room = (int32_t)cg_smaller(cells + cells / 2, CG_MOST_CELLS);
    const cg_engine_bytes now =
        cg_engine_size(tissue, &engine->conditions, engine->hardware.precision);
    const size_t on_host =
        now.mirrored + (engine->hardware.device.kind == CG_DEVICE_CPU ? now.working : 0);
    const double needed = (double)on_host * room / tissue->capacity;
    if (needed > cg_free_memory())
        return cg_out_of_memory((size_t)needed, error);
    return cg_tissue_reserve(tissue, room, error) && cg_engine_lay_out(engine, error);
}
