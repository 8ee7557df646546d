/* Takes the place of the renderer in a build without cairo. */
#include "cellgpu/render.h"

bool cg_render(const cg_recording *recording, const cg_render_request *request, cg_error *error)
{
    (void)recording, (void)request;
    return cg_fail(error, "this build cannot draw, since CMake found no cairo; install it "
                          "(libcairo2-dev) and build again, or use \"cellgpu export\"");
}
