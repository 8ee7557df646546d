#include "cellgpu/needs.h"

#include "cellgpu/text.h"
#include "cellgpu/trajectory.h"

/* Stands for a tissue that has not been made. Only which arrays it would have matters. */
static cg_tissue outline_of(const cg_config *config, int32_t cells)
{
    cg_tissue tissue = {.model = config->model, .mesh.cells = cells, .capacity = cells};
    tissue.features = cg_config_edges(config);
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        tissue.features |= cg_config_varies(config, which) ? CG_OWN_VALUES << which : 0;
    for (size_t k = 0; k < config->stage_count; k++)
        tissue.features |= cg_features_to_add(&config->stages[k].values.conditions);
    return tissue;
}

cg_needs cg_estimate_needs(const cg_config *config, int32_t cells)
{
    cg_tissue tissue = outline_of(config, cells);
    /* A frame's orders, and the room that a sort takes. */
    const size_t extras = (size_t)cells * 58 + cg_trajectory_buffer_bytes(cells, tissue.features);
    cg_needs needs = {.frame = (double)cg_trajectory_frame_bytes(config, &tissue)};
    for (size_t k = 0; k < config->stage_count; k++) {
        const cg_engine_bytes engine = cg_engine_size(&tissue, &config->stages[k].values.conditions,
                                                      config->hardware.precision);
        needs.gpu = fmax(needs.gpu, (double)(engine.mirrored + engine.working));
        needs.gpu_host = fmax(needs.gpu_host, (double)(engine.mirrored + extras));
    }
    needs.cpu = needs.gpu + (double)extras;
    return needs;
}

bool cg_check_memory(const cg_config *config, int32_t cells, double already_used, cg_error *error)
{
    const cg_needs needs = cg_estimate_needs(config, cells);
    const cg_device device = config->hardware.device;
    cg_error ignored;
    const int gpu = device.index == CG_AUTO ? 0 : device.index;
    const bool on_gpu =
        device.kind != CG_DEVICE_CPU && cg_gpu_can_open(&config->hardware, gpu, &ignored);
    const double gpu_free = on_gpu ? cg_gpu_free_bytes(gpu) : INFINITY;
    const double host = on_gpu ? needs.gpu_host : needs.cpu,
                 host_free = cg_free_memory() + already_used;
    if (needs.gpu > gpu_free)
        cg_error_set(error, CG_BAD_INPUT,
                     "%d cells need about %s of GPU memory, and %s is free; use fewer cells, "
                     "precision = single or device = cpu",
                     cells, cg_print_bytes(needs.gpu).text, cg_print_bytes(gpu_free).text);
    else if (host > host_free)
        cg_error_set(error, CG_BAD_INPUT,
                     "%d cells need about %s of memory, and this process may have %s; use fewer "
                     "cells, or ask for more memory",
                     cells, cg_print_bytes(host).text, cg_print_bytes(host_free).text);
    else
        return true;
    return cg_config_blame(config, CG_KEY_CELLS, error);
}
