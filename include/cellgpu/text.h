/* Text files as people save them, and strict reading of the words and numbers in them. */
#pragma once

#include <stdint.h>

#include "cellgpu/error.h"
#include "cellgpu/files.h"

/* A whole file as UTF-8, handed out line by line. */
typedef struct {
    const char *path;
    char *bytes, *cursor;
    long line; /* the number of the line last returned, from 1 */
} cg_text;

/* In bytes. A line may be as long as its file. */
#define CG_LARGEST_CONFIG ((size_t)16 << 20)
#define CG_LARGEST_TABLE ((size_t)4 << 30)

/* Accepts UTF-8, UTF-16 and UTF-32, with or without a byte-order mark, and any line ending. Other
 * bytes pass through, so a legacy code page harms nothing that is written in ASCII. */
bool cg_text_open(cg_text *text, const char *path, size_t limit, cg_error *error);
bool cg_text_copy(cg_text *text, const char *name, const char *content, cg_error *error);
void cg_text_close(cg_text *text);

/* The next line without its ending, writable, or NULL after the last. */
char *cg_text_next_line(cg_text *text);

/* Prefixes the error with the file and the current line, and returns false. */
bool cg_text_blame(const cg_text *text, cg_error *error);

/* These cut the string in place and return its new start. */
char *cg_trim(char *string);
char *cg_unquote(char *string);

/* Cuts the next word from a string with these separators; NULL after the last. */
char *cg_next_word(char **cursor, const char *separators);

/* Each is true only if the whole string is one finite number. A count may be written as 1e6. */
bool cg_parse_real(const char *string, double *value);
bool cg_parse_count(const char *string, int64_t *value);

#define CG_DURATION_FORMS "a time such as 90s, 10m, 2h, 23:50:00 or 2-12:00:00"

/* Also takes MM:SS, D-HH and D-HH:MM as Slurm does, and a bare number of seconds. */
bool cg_parse_duration(const char *string, double *seconds);

/* The shortest text that reads back as the same double. */
typedef struct {
    char text[32];
} cg_real_text;
cg_real_text cg_print_real(double value);

/* Such as "1.5 GB". */
cg_real_text cg_print_bytes(double bytes);

/* Finds what a mistyped word was meant to be. Start it as {.word = ...}. */
typedef struct {
    const char *word, *best;
    int distance;
} cg_guess;

void cg_guess_consider(cg_guess *guess, const char *candidate);

/* Adds "did you mean" to the error, if a candidate was close enough. */
bool cg_guess_suggest(const cg_guess *guess, cg_error *error);

bool cg_has_suffix(const char *path, const char *suffix);

/* With the home folder in place of a leading "~/", which a shell leaves alone inside a word. */
cg_path cg_expand_home(const char *path);

/* Equal but for letter case and the American spelling of "neighbours". */
bool cg_is_word(const char *typed, const char *word);

/* Printable UTF-8, for a label. Text in any other encoding is taken for Latin-1. */
cg_path cg_plain_text(const char *text);
