/* Standard error: messages, and a progress line that they never garble. */
#include <sys/ioctl.h>
#include <unistd.h>

#include "cli.h"

static bool status_is_shown;

void cg_show_status(const char *line)
{
    struct winsize window;
    const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1;
    if (status_is_shown || *line)
        fprintf(stderr, "\r%.*s\033[K", known ? window.ws_col - 1 : 200, line);
    status_is_shown = *line != '\0';
}

void cg_say(const char *message)
{
    cg_show_status("");
    /* A message may quote a user's file, whose control characters must not drive the terminal. */
    char plain[sizeof(cg_error)];
    snprintf(plain, sizeof plain, "%s", message);
    for (char *c = plain; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7F')
            *c = *c == '\t' ? ' ' : '?';
    fprintf(stderr, "%s\n", plain);
}

cg_label cg_print_duration(double seconds)
{
    cg_label label;
    const long long whole = llround(fmin(seconds, 1e15));
    if (seconds < 59.5)
        snprintf(label.text, sizeof label.text, "%.*f s", seconds < 10 ? 2 : 0, seconds);
    else if (whole < 3600)
        snprintf(label.text, sizeof label.text, "%lld min %02lld s", whole / 60, whole % 60);
    else
        snprintf(label.text, sizeof label.text, "%lld h %02lld min", whole / 3600, whole / 60 % 60);
    return label;
}
