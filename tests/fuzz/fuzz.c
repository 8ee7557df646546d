#include "fuzz.h"

#include <stdlib.h>

#include "cellgpu/mesh.h"

void fuzz_write(const char *path, const void *data, size_t size)
{
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(data, 1, size, file) != size || fclose(file) != 0)
        abort();
}

void fuzz_start_from(const char *path, const char *model)
{
    char text[200];
    snprintf(text, sizeof text, "[system]\nmodel = %s\ninit = %s\n", model, path);
    cg_config config;
    cg_tissue tissue;
    cg_error error = {.message = ""};
    if (!cg_config_parse(&config, text, &error))
        abort();
    if (cg_start_tissue(&config, &tissue, NULL, &error) ? !cg_mesh_validate(&tissue.mesh, &error)
                                                        : !*error.message)
        abort();
    cg_tissue_destroy(&tissue);
    cg_config_destroy(&config);
}
