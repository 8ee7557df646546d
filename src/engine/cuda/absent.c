/* Takes the place of the CUDA back end in a build without nvcc. */
#include "../backend.h"

int cg_gpu_count(cg_error *why_not)
{
    cg_error_set(why_not, CG_FAILED, "this build has no CUDA (CMake did not find or use nvcc)");
    return 0;
}

double cg_gpu_free_bytes(int gpu)
{
    (void)gpu;
    return INFINITY;
}

cg_label cg_cuda_versions(void)
{
    return (cg_label){"not in this build"};
}

cg_backend *cg_cuda_open(const cg_hardware *hardware, cg_model model, cg_notes notes,
                         cg_error *error)
{
    (void)hardware, (void)model, (void)notes;
    cg_gpu_count(error);
    return NULL;
}
