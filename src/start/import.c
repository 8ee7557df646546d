#include "import.h"

#include <inttypes.h>
#include <strings.h>

#include "cellgpu/recording.h"

bool cg_import_allocate(cg_import *import, cg_model model, int64_t cells, cg_error *error)
{
    if (!cg_check_cell_count(import->config->model,
                             import->boundary != CG_PERIODIC_BOX ||
                                 cg_config_has_rim(import->config),
                             cells, error) ||
        !cg_tissue_create(import->tissue, model, cells, error))
        return false;
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        import->tissue->parameter[which].uniform = import->config->parameter[which];
    return true;
}

bool cg_import_box_comment(char *comment, cg_box *box, bool *found, cg_error *error)
{
    comment += strspn(comment, " \t");
    if (strncasecmp(comment, "box", strlen("box")) != 0)
        return true;
    char *value = comment + strlen("box");
    value += strspn(value, " \t");
    if (*value && strchr("=:", *value))
        value++;
    else if (!*value || !strchr("0123456789.", *value))
        return true;

    /* A spreadsheet pads the line with empty cells. */
    value[strcspn(value, "#\"")] = '\0';
    for (char *end = value + strlen(value); end > value && strchr(",; \t", end[-1]);)
        *--end = '\0';
    const cg_box earlier = *box;
    if (!cg_box_parse(value, box, error))
        return false;
    if (*found && (earlier.lx != box->lx || earlier.ly != box->ly || earlier.xy != box->xy))
        return cg_reject(error, "this box differs from an earlier one in the file");
    *found = true;
    return true;
}

bool cg_import_box_matrix(cg_import *import, const double matrix[4], cg_error *error)
{
    import->tissue->box = (cg_box){matrix[0], matrix[3], matrix[1]};
    import->has_box = true;
    return matrix[2] == 0 ? cg_box_check(import->tissue->box, error)
                          : cg_reject(error, "its first box vector does not lie along x");
}

bool cg_import_pick_frame(const cg_import *import, int64_t frames, int64_t *frame, cg_error *error)
{
    if (cg_pick_frame(import->config->frame, frames, frame, error))
        return true;
    cg_error_append(error, "; see system.frame");
    return false;
}

void cg_import_note_one_frame(const cg_import *import)
{
    const int64_t frame = import->config->frame;
    if (frame != 0 && frame != -1)
        cg_note(import->notes,
                "warning: %s is one frame, so system.frame = %" PRId64 " has no effect",
                import->path, frame);
}
