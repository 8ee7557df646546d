/* Errors and notes. Only the command line prints or exits; everything else reports through these.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define CG_PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))
#define CG_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* These are also the program's exit statuses. */
typedef enum { CG_DONE = 0, CG_FAILED = 1, CG_BAD_INPUT = 2, CG_STOPPED = 75 } cg_status;

/* A function that can fail returns false and fills one of these. */
typedef struct {
    cg_status status;
    char message[1024];
} cg_error;

void cg_error_set(cg_error *error, cg_status status, const char *format, ...) CG_PRINTF(3);

/* Puts context, such as a file name, in front of the message. */
void cg_error_prefix(cg_error *error, const char *format, ...) CG_PRINTF(2);

/* Puts advice after it. */
void cg_error_append(cg_error *error, const char *format, ...) CG_PRINTF(2);

/* Expressions that are false, for `return cg_fail(...)`. The run failed, or the input is bad. */
#define cg_fail(error, ...) (cg_error_set(error, CG_FAILED, __VA_ARGS__), false)
#define cg_reject(error, ...) (cg_error_set(error, CG_BAD_INPUT, __VA_ARGS__), false)

/* Puts a place, such as a file's name, in front of the message. */
static inline bool cg_blame(cg_error *error, const char *place)
{
    cg_error_prefix(error, "%s: ", place);
    return false;
}

/* Where remarks that are not errors go. NULL drops them. */
typedef void (*cg_notes)(const char *message);

void cg_note(cg_notes notes, const char *format, ...) CG_PRINTF(2);
