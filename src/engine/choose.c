#include "choose.h"

#include "cellgpu/engine.h"

const char *const cg_precision_names[] = {"double", "single", NULL};

cg_backend *cg_backend_open(const cg_hardware *hardware, cg_model model, int32_t cells,
                            cg_notes notes, cg_error *error)
{
    if (hardware->device.kind != CG_DEVICE_CPU) {
        cg_backend *gpu = cg_cuda_open(hardware, model, notes, error);
        if (gpu)
            return gpu;
        if (hardware->device.kind == CG_DEVICE_CUDA) {
            cg_error_prefix(error, "run.device asks for CUDA, but ");
            return NULL;
        }
        cg_note(notes, "using the CPU, since %s", error->message);
    }
    return cg_cpu_open(hardware, model, cells, notes, error);
}

bool cg_backend_describe(const cg_hardware *hardware, int32_t cells, cg_label *name, cg_notes notes,
                         cg_error *error)
{
    cg_backend *backend = cg_backend_open(hardware, CG_SPV, cells, notes, error);
    if (!backend)
        return false;
    *name = backend->name;
    backend->close(backend);
    return true;
}

bool cg_gpu_can_open(const cg_hardware *hardware, int gpu, cg_error *why_not)
{
    cg_hardware that_gpu = *hardware;
    that_gpu.device.index = gpu;
    cg_backend *backend = cg_cuda_open(&that_gpu, CG_SPV, NULL, why_not);
    if (backend)
        backend->close(backend);
    return backend != NULL;
}
