#include "ignored.h"

#include <ctype.h>
#include <stdio.h>
#include <strings.h>

enum { MOST_LISTED = 8, MOST_HINTS = 4 };

/* What others call the type of a cell. They are only hinted at, since they may mean another thing.
 */
static const char *const type_synonyms[] = {"species",        "celltype",       "class",
                                            "classification", "predictedclass", "phenotype"};

typedef struct {
    char text[32];
} squeezed;

/* Letters and digits only, so that "P_0" is "p0". */
static squeezed squeeze(const char *name)
{
    squeezed result = {{0}};
    for (size_t length = 0; *name && length + 1 < sizeof result.text; name++)
        if (isalnum((unsigned char)*name))
            result.text[length++] = (char)tolower((unsigned char)*name);
    return result;
}

/* Any two letters are a slip away from p0 or ka, so only longer names may be mistyped. */
static bool is_near(const char *name, const char *ours)
{
    squeezed typed = squeeze(name);
    const size_t length = strlen(ours);
    if (typed.text[1] == 'o' && !typed.text[2])
        typed.text[1] = '0';
    if (strcmp(typed.text, squeeze(ours).text) == 0 ||
        (strncasecmp(name, ours, length) == 0 && !isalnum((unsigned char)name[length])))
        return true;
    cg_guess guess = {.word = typed.text};
    cg_guess_consider(&guess, ours);
    return length > 2 && guess.best && guess.distance <= 1;
}

static bool hint(const cg_import *import, const char *name, const bool has[CG_COLUMN_COUNT])
{
    for (cg_column column = CG_COLUMN_TYPE; column < CG_COLUMN_COUNT; column++) {
        if (!has[column] && is_near(name, cg_column_name(column))) {
            cg_note(import->notes, "warning: %s: \"%.60s\" is ignored; did you mean \"%s\"?",
                    import->path, cg_plain_text(name).text, cg_column_name(column));
            return true;
        }
    }
    for (size_t k = 0; k < CG_COUNT(type_synonyms); k++) {
        if (!has[CG_COLUMN_TYPE] && !has[CG_COLUMN_TYPE_NAME] &&
            strcmp(squeeze(name).text, type_synonyms[k]) == 0) {
            cg_note(import->notes,
                    "%s: to take the cells' types from \"%.60s\", rename it \"type\"", import->path,
                    cg_plain_text(name).text);
            return true;
        }
    }
    return false;
}

void cg_note_ignored(const cg_import *import, const char *what, const cg_list *names,
                     const bool has[CG_COLUMN_COUNT])
{
    char *const *name = names->items;
    char list[MOST_LISTED * 48 + 32];
    size_t length = 0;
    for (size_t k = 0; k < names->count && k < MOST_LISTED; k++)
        length += (size_t)snprintf(list + length, sizeof list - length, "%s\"%.40s\"",
                                   k ? ", " : "", cg_plain_text(name[k]).text);
    if (names->count > MOST_LISTED)
        snprintf(list + length, sizeof list - length, " and %zu more", names->count - MOST_LISTED);
    if (names->count > 0)
        cg_note(import->notes, "%s: ignored %s: %s", import->path, what, list);
    for (size_t k = 0, hints = 0; k < names->count && hints < MOST_HINTS; k++)
        hints += hint(import, name[k], has);
}
