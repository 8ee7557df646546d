/* Surfaces and files: a picture through cairo, or a movie through a pipe to ffmpeg. */
#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "cellgpu/files.h"
#include "cellgpu/process.h"
#include "cellgpu/tasks.h"
#include "cellgpu/text.h"
#include "picture.h"

static bool check(cairo_status_t status, const cg_picture *picture, cg_error *error)
{
    return status == CAIRO_STATUS_SUCCESS ||
           cg_fail(error, "%s: cannot draw it: %s", picture->request->path,
                   cairo_status_to_string(status));
}

static bool draw(cairo_surface_t *surface, const cg_picture *picture, int64_t frame,
                 cg_error *error)
{
    const bool has_pixels = cairo_surface_get_type(surface) == CAIRO_SURFACE_TYPE_IMAGE;
    const double pixel =
        has_pixels ? (double)CG_PICTURE_WIDTH / cairo_image_surface_get_width(surface) : 0;
    cg_scene scene = {0};
    bool ok = cg_picture_read(picture, frame, &scene, error);
    if (ok) {
        cairo_t *cairo = cairo_create(surface);
        cairo_font_options_t *font = cairo_font_options_create();
        cairo_font_options_set_antialias(font, CAIRO_ANTIALIAS_GRAY);
        cairo_font_options_set_hint_metrics(font, CAIRO_HINT_METRICS_OFF);
        cairo_set_font_options(cairo, font);
        cairo_font_options_destroy(font);
        if (has_pixels)
            cairo_scale(cairo, 1 / pixel, 1 / pixel);
        cg_use_colour(cairo, 0xFFFFFF);
        cairo_paint(cairo);
        cg_draw_cells(cairo, picture, &scene, pixel);
        cg_draw_labels(cairo, picture, &scene);
        ok = check(cairo_status(cairo), picture, error);
        cairo_destroy(cairo);
    }
    cg_scene_destroy(&scene);
    return ok;
}

/* Video codecs need even sides. */
static cairo_surface_t *create_image(const cg_picture *picture)
{
    const double width = (double)picture->request->width;
    return cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, 2 * (int)ceil(width / 2),
        2 * (int)ceil(width * picture->height / CG_PICTURE_WIDTH / 2));
}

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
        is_png ? create_image(picture)
               : (cg_has_suffix(path, ".svg") ? cairo_svg_surface_create_for_stream
                                              : cairo_pdf_surface_create_for_stream)(
                     write_bytes, file, CG_PICTURE_WIDTH, picture->height);
    bool ok = draw(surface, picture, picture->request->frames.last, error) &&
              (!is_png || check(cairo_surface_write_to_png_stream(surface, write_bytes, file),
                                picture, error));
    cairo_surface_finish(surface);
    ok = ok && check(cairo_surface_status(surface), picture, error);
    cairo_surface_destroy(surface);
    cg_error later;
    return cg_file_finish(file, path, ok ? error : &later) && ok;
}

static bool start_ffmpeg(const cg_picture *picture, cairo_surface_t *image, const char *draft,
                         int input, pid_t *process, cg_error *error)
{
    char size[32], target[sizeof(cg_path) + 8];
    snprintf(size, sizeof size, "%dx%d", cairo_image_surface_get_width(image),
             cairo_image_surface_get_height(image));
    /* The prefix keeps a name from being taken for an option or a protocol. */
    snprintf(target, sizeof target, "file:%s", draft);
    const cg_real_text rate = cg_print_real(picture->request->frames_per_second);
    const bool is_gif = cg_has_suffix(picture->request->path, ".gif");
    /* clang-format off */
    const char *const arguments[] = {
        "ffmpeg", "-loglevel", "error", "-y", "-f", "rawvideo", "-pixel_format", "bgr0",
        "-video_size", size, "-framerate", rate.text, "-i", "pipe:0",
        "-vf", is_gif ? "split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none" : "format=yuv420p",
        "-f", is_gif ? "gif" : "mp4", target, NULL};
    /* clang-format on */
    if (cg_process_start(arguments, input, -1, process, error))
        return true;
    cg_error_append(error, "; a movie needs it, but a picture does not");
    return false;
}

typedef struct {
    const cg_picture *picture;
    FILE *pipe;
} movie;

typedef struct {
    cairo_surface_t *image;
} still;

static size_t bytes_of(cairo_surface_t *image)
{
    return (size_t)cairo_image_surface_get_stride(image) * cairo_image_surface_get_height(image);
}

static bool draw_still(const void *context, int64_t task, void *result, cg_error *error)
{
    const cg_picture *picture = ((const movie *)context)->picture;
    still *s = result;
    if (!s->image)
        s->image = create_image(picture);
    return draw(s->image, picture, cg_nth_frame(picture->request->frames, task), error);
}

static bool feed_still(void *context, int64_t task, void *result, cg_error *error)
{
    (void)task;
    const movie *m = context;
    cairo_surface_t *image = ((still *)result)->image;
    cairo_surface_flush(image);
    return fwrite(cairo_image_surface_get_data(image), bytes_of(image), 1, m->pipe) == 1 ||
           cg_fail(error, "%s: ffmpeg stopped early", m->picture->request->path);
}

static void release_still(void *result)
{
    cairo_surface_destroy(((still *)result)->image);
}

static bool feed_frames(const cg_picture *picture, cairo_surface_t *image, FILE *pipe,
                        cg_error *error)
{
    movie m = {picture, pipe};
    const double bytes = cg_recording_frame_bytes(picture->recording) + 2 * (double)bytes_of(image);
    const cg_tasks tasks = {cg_range_length(picture->request->frames),
                            &m,
                            draw_still,
                            feed_still,
                            release_still,
                            sizeof(still),
                            bytes,
                            .share = 1};
    return cg_tasks_run(&tasks, error);
}

static bool write_movie(const cg_picture *picture, const char *draft, cg_error *error)
{
    int ends[2];
    FILE *pipe = pipe2(ends, O_CLOEXEC) == 0 ? fdopen(ends[1], "w") : NULL;
    if (!pipe)
        return cg_fail(error, "cannot make a pipe: %s", strerror(errno));
    signal(SIGPIPE, SIG_IGN);
    cairo_surface_t *image = create_image(picture);
    pid_t process;
    const bool started = start_ffmpeg(picture, image, draft, ends[0], &process, error);
    close(ends[0]);
    const bool fed = started && feed_frames(picture, image, pipe, error);
    fclose(pipe);
    cairo_surface_destroy(image);
    cg_error later;
    return started && cg_process_finish(process, "ffmpeg", fed ? error : &later) && fed;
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
               (is_movie ? write_movie : write_picture)(&picture, cg_draft_of(path).text, error),
               error);
}
