#include "movie.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "cellgpu/integers.h"
#include "cellgpu/process.h"
#include "cellgpu/tasks.h"
#include "page.h"

enum { MOST_PALETTE_FRAMES = 8 };

typedef struct {
    const cg_picture *picture;
    cg_pixels size;
    /* These are sent ahead of a GIF. For a palette of all frames, ffmpeg would keep them all. */
    int palette_frames;
    FILE *pipe;
} movie;

typedef struct {
    cairo_surface_t *image;
} still;

static bool start_ffmpeg(const movie *m, const char *draft, int input, pid_t *process,
                         cg_error *error)
{
    char size[32], target[sizeof(cg_path) + 8], palette[200];
    snprintf(size, sizeof size, "%dx%d", m->size.width, m->size.height);
    /* The prefix keeps a name from being taken for an option or a protocol. */
    snprintf(target, sizeof target, "file:%s", draft);
    snprintf(palette, sizeof palette,
             "split[a][b];[a]trim=end_frame=%d,palettegen[p];"
             "[b]trim=start_frame=%d,setpts=PTS-STARTPTS[c];[c][p]paletteuse=dither=none",
             m->palette_frames, m->palette_frames);
    const cg_real_text rate = cg_print_real(m->picture->request->frames_per_second);
    /* clang-format off */
#define FROM_PIPE "ffmpeg", "-loglevel", "error", "-y", "-f", "rawvideo", "-pixel_format", "bgr0", \
                  "-video_size", size, "-framerate", rate.text, "-i", "pipe:0"
    const char *const gif[] = {FROM_PIPE, "-vf", palette, "-f", "gif", target, NULL};
    /* A thorough search for motion takes ten times as long. The threads are fixed, since their
     * number changes the bytes. */
    const char *const mp4[] = {FROM_PIPE, "-sws_flags", "area", "-vf", "format=yuv420p",
                               "-preset", "ultrafast", "-threads", "8", "-f", "mp4", target, NULL};
#undef FROM_PIPE
    /* clang-format on */
    if (cg_process_start(m->palette_frames ? gif : mp4, input, -1, process, error))
        return true;
    cg_error_append(error, "; a movie needs it, but a picture does not");
    return false;
}

static size_t image_bytes(const movie *m)
{
    return (size_t)cairo_format_stride_for_width(CAIRO_FORMAT_RGB24, m->size.width) *
           m->size.height;
}

static bool draw_still(const void *context, int64_t task, void *result, cg_error *error)
{
    const movie *m = context;
    const cg_frame_range frames = m->picture->request->frames;
    const int64_t n = task < m->palette_frames
                          ? (task + 1) * cg_range_length(frames) / m->palette_frames - 1
                          : task - m->palette_frames;
    still *s = result;
    if (!s->image)
        s->image = cg_create_image(m->picture);
    return cg_draw_page(s->image, m->picture, cg_nth_frame(frames, n), error);
}

static bool feed_still(void *context, int64_t task, void *result, cg_error *error)
{
    (void)task;
    const movie *m = context;
    cairo_surface_t *image = ((still *)result)->image;
    cairo_surface_flush(image);
    return fwrite(cairo_image_surface_get_data(image), image_bytes(m), 1, m->pipe) == 1 ||
           cg_fail(error, "%s: ffmpeg stopped early", m->picture->request->path);
}

static void release_still(void *result)
{
    cairo_surface_destroy(((still *)result)->image);
}

static bool feed_frames(movie *m, cg_error *error)
{
    const cg_tasks tasks = {m->palette_frames + cg_range_length(m->picture->request->frames),
                            m,
                            draw_still,
                            feed_still,
                            release_still,
                            sizeof(still),
                            cg_recording_frame_bytes(m->picture->recording) +
                                2 * (double)image_bytes(m),
                            .share = 1};
    return cg_tasks_run(&tasks, error);
}

bool cg_write_movie(const cg_picture *picture, const char *draft, cg_error *error)
{
    const cg_render_request *request = picture->request;
    movie m = {picture, cg_image_size(picture)};
    if (cg_has_suffix(request->path, ".gif"))
        m.palette_frames = (int)cg_smaller(MOST_PALETTE_FRAMES, cg_range_length(request->frames));
    int ends[2];
    m.pipe = pipe2(ends, O_CLOEXEC) == 0 ? fdopen(ends[1], "w") : NULL;
    if (!m.pipe)
        return cg_fail(error, "cannot make a pipe: %s", strerror(errno));
    signal(SIGPIPE, SIG_IGN);
    pid_t process;
    const bool started = start_ffmpeg(&m, draft, ends[0], &process, error);
    close(ends[0]);
    const bool fed = started && feed_frames(&m, error);
    fclose(m.pipe);
    cg_error later;
    return started && cg_process_finish(process, "ffmpeg", fed ? error : &later) && fed;
}
