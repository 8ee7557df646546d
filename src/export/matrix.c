/* The Hessian of a frame, in the Matrix Market format. */
#include "matrix.h"

#include <inttypes.h>

#include "cellgpu/files.h"
#include "cellgpu/response.h"

static void print_hessian(const cg_response *response, FILE *file)
{
    const cg_hessian *hessian = &response->hessian;
    const int32_t order = cg_hessian_order(hessian);
    int64_t entries = 0;
    for (int32_t row = 0; row < hessian->rows; row++)
        entries += 4 * (int64_t)hessian->length[row] - 1;
    fprintf(file,
            "%%%%MatrixMarket matrix coordinate real symmetric\n"
            "%% The second derivatives of the energy at step %" PRId64 ".\n"
            "%% Rows 2k - 1 and 2k are x and y of the kth %s that is not pinned.\n"
            "%d %d %" PRId64 "\n",
            response->snapshot.tissue.step,
            response->snapshot.tissue.model == CG_SPV ? "cell" : "vertex", order, order, entries);
    for (int32_t i = 0; i < order; i++) {
        const cg_hessian_block *block = hessian->blocks + hessian->first[i / 2];
        for (int32_t k = 0; k < hessian->length[i / 2]; k++, block++)
            for (int32_t j = 2 * block->column; j < 2 * block->column + 2 && j <= i; j++)
                fprintf(file, "%d %d %.17g\n", i + 1, j + 1, block->value[i % 2][j % 2]);
    }
}

bool cg_export_hessian(const cg_recording *recording, int64_t frame, const char *path,
                       cg_notes notes, cg_error *error)
{
    cg_response response = {0};
    FILE *file = cg_response_read(&response, recording, frame, error)
                     ? cg_file_create(cg_draft_of(path).text, error)
                     : NULL;
    if (file && !cg_response_may_be_at_rest(&response))
        cg_note(notes, "warning: %.400s: frame %" PRId64 " %s", recording->path, frame,
                response.reason);
    if (file)
        print_hessian(&response, file);
    cg_response_destroy(&response);
    return file && cg_draft_finish(path, cg_file_finish(file, path, error), error);
}
