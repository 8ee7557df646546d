/* A picture's file, and the choice between that and a movie. */
#include <cairo-pdf.h>
#include <cairo-svg.h>

#include "cellgpu/files.h"
#include "cellgpu/text.h"
#include "movie.h"
#include "page.h"

static cairo_status_t write_bytes(void *file, const unsigned char *bytes, unsigned count)
{
    return fwrite(bytes, 1, count, file) == count ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

static bool write_picture(const cg_picture *picture, const char *draft, cg_error *error)
{
    const char *path = picture->request->path;
    FILE *file = cg_file_create(draft, error);
    if (!file)
        return false;
    const bool is_png = cg_has_suffix(path, ".png");
    cairo_surface_t *surface =
        is_png ? cg_create_image(picture)
               : (cg_has_suffix(path, ".svg") ? cairo_svg_surface_create_for_stream
                                              : cairo_pdf_surface_create_for_stream)(
                     write_bytes, file, CG_PICTURE_WIDTH, picture->height);
    bool ok =
        cg_draw_page(surface, picture, picture->request->frames.last, error) &&
        (!is_png || cg_check_cairo(cairo_surface_write_to_png_stream(surface, write_bytes, file),
                                   picture, error));
    cairo_surface_finish(surface);
    ok = ok && cg_check_cairo(cairo_surface_status(surface), picture, error);
    cairo_surface_destroy(surface);
    cg_error later;
    return cg_file_finish(file, path, ok ? error : &later) && ok;
}

bool cg_render(const cg_recording *recording, const cg_render_request *request, cg_error *error)
{
    const char *path = request->path;
    const bool is_movie = cg_is_movie(path);
    if (!is_movie && !cg_has_suffix(path, ".png") && !cg_has_suffix(path, ".svg") &&
        !cg_has_suffix(path, ".pdf"))
        return cg_reject(
            error, "%s: a picture must end in .png, .svg or .pdf, and a movie in .mp4 or .gif",
            path);
    if (request->directors && !cg_recording_has(recording, "/particles/cells/director"))
        return cg_reject(error, "%s: --directors needs a run with output.fields = director",
                         recording->path);
    cg_picture picture;
    return cg_picture_plan(&picture, recording, request, error) &&
           cg_draft_finish(
               path,
               (is_movie ? cg_write_movie : write_picture)(&picture, cg_draft_of(path).text, error),
               error);
}
