#include "dialects.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *program;
    const char *x, *y, *z; /* a leading * stands for any text */
    const char *frame;     /* a name that means a frame in this program, if not in all */
    const char *axis;      /* or else the axes are this and a number, from 0, with x last */
} dialect;

/* The first that fits is taken, so a new row at the end changes the meaning of no table. An
 * underscore stands for a blank or a dot too. */
static const dialect dialects[] = {
    {NULL, "x", "y", "z"},
    {"ImageJ", "xm", "ym"},
    {"scikit-image", .axis = "centroid-"},
    {"QuPath", "centroid x", "centroid y", "centroid z", "image"},
    {"MorphoLibJ", "centroid_x", "centroid_y", "centroid_z"},
    {"scikit-image", .axis = "centroid_"},
    {"scikit-image", .axis = "centroid_weighted-"},
    {"napari", .axis = "axis-"},
    {"MATLAB", "centroid_1", "centroid_2", "centroid_3"},
    {"CellProfiler", "location_center_x", "location_center_y", "location_center_z"},
    {"CellProfiler", "areashape_center_x", "areashape_center_y", "areashape_center_z"},
    {"CellProfiler", "*_location_center_x", "*_location_center_y", "*_location_center_z"},
    /* Icy's "Position X" is the corner of a bounding box, so its centre comes first. */
    {"Icy or MERSCOPE", "center_x", "center_y", "center_z", "center_t"},
    {"TrackMate or Imaris", "position_x", "position_y", "position_z", "time"},
    {"ilastik", "center_of_the_object_0", "center_of_the_object_1", "center_of_the_object_2"},
    {"ilastik", "object_center_0", "object_center_1", "object_center_2"},
    {"Tissue Analyzer", "center_x_cells", "center_y_cells"},
    {"MCMICRO or Xenium", "x_centroid", "y_centroid", "z_centroid"},
    {"CosMx", "centerx_global", "centery_global"},
    {"inForm", "cell_x_position", "cell_y_position", .frame = "sample_name"},
};

static const struct {
    const char *name;
    cg_layer_kind kind;
} layer_names[] = {
    {"frame", CG_FRAMES},
    {"frame_nb", CG_FRAMES},
    {"timestep", CG_FRAMES},
    {"time_index", CG_FRAMES},
    {"imagenumber", CG_FRAMES},
    {"t", CG_PERHAPS_FRAMES},
    {"time", CG_PERHAPS_FRAMES},
    {"timepoint", CG_PERHAPS_FRAMES},
    {"position_t", CG_PERHAPS_FRAMES},
    {"step", CG_PERHAPS_FRAMES},
    {"slice", CG_PERHAPS_FRAMES},
    {"image", CG_PERHAPS_FRAMES},
    {"ch", CG_SELDOM_FRAMES},
    {"channel", CG_SELDOM_FRAMES},
    {"label", CG_PERHAPS_FRAMES}, /* ImageJ puts the image's title there */
};

enum { MOST_AXES = 5 };
_Static_assert(CG_COUNT(layer_names) + MOST_AXES <= CG_MOST_LAYER_COLUMNS, "no room for a layer");

const char *cg_column_name(cg_column column)
{
    static const char *const names[] = {"x", "y", "type", "type_name", "theta"};
    return column < CG_COLUMN_FIRST_PARAMETER
               ? names[column]
               : cg_parameter_names[column - CG_COLUMN_FIRST_PARAMETER];
}

bool cg_is_length_unit(const char *text)
{
    /* The micro sign comes as UTF-8, as either Greek letter, as Latin-1, and encoded twice. */
    static const char *const units[] = {"µm",      "μm", "Μm", "\xb5m", "Âµm",   "um",    "micron",
                                        "microns", "nm", "mm", "px",    "pixel", "pixels"};
    text += strspn(text, "([");
    const size_t length = strcspn(text, ")]");
    for (size_t k = 0; k < CG_COUNT(units); k++)
        if (length == strlen(units[k]) && strncasecmp(text, units[k], length) == 0)
            return true;
    return false;
}

/* R and pandas users turn one into another. A hyphen differs: see scikit-image and MATLAB. */
static bool is_gap(char character)
{
    return character == ' ' || character == '_' || character == '.';
}

const char *cg_unit_in_name(const char *name)
{
    const char *bracket = name + strcspn(name, "(["), *word = bracket;
    while (word > name && !is_gap(word[-1]))
        word--;
    return !*bracket && word > name && cg_is_length_unit(word) ? word : bracket;
}

/* How well a field fits a name: "x_um", "x (µm)" or "x". */
typedef enum { NO_FIT, WITH_UNIT, WITH_BRACKET, BARE } fit;

static fit fit_of(const char *field, const char *name)
{
    if (*name == '*') {
        fit found = NO_FIT;
        while (*field && found == NO_FIT)
            found = fit_of(field++, name + 1);
        return found;
    }
    for (; *name; field++, name++)
        if (*name == '_' ? !is_gap(*field) : tolower((unsigned char)*field) != *name)
            return NO_FIT;
    const char *rest = field + strspn(field, " ");
    if (!*rest)
        return BARE;
    if (*rest == '(' || *rest == '[')
        return WITH_BRACKET;
    return is_gap(*field) && cg_is_length_unit(field + 1) ? WITH_UNIT : NO_FIT;
}

typedef struct {
    int place, rival; /* the best column and another that is as good, or -1 */
} match;

static match find(const cg_list *names, const char *name, fit least)
{
    match found = {-1, -1};
    for (size_t k = 0; name && k < names->count; k++) {
        const fit quality = fit_of(((char **)names->items)[k], name);
        if (quality > least || (quality == least && found.place < 0)) {
            found = (match){(int)k, -1};
            least = quality;
        } else if (quality == least && found.rival < 0) {
            found.rival = (int)k;
        }
    }
    return found;
}

typedef struct {
    const dialect *dialect;
    match x, y;
    match axis[MOST_AXES];
    int axes;
} coordinates;

static bool fits_dialect(const cg_list *names, const dialect *d, fit least, coordinates *found)
{
    *found = (coordinates){d, find(names, d->x, least), find(names, d->y, least)};
    for (; d->axis && found->axes < MOST_AXES; found->axes++) {
        char name[32];
        snprintf(name, sizeof name, "%s%d", d->axis, found->axes);
        const match next = find(names, name, least);
        if (next.place < 0)
            break;
        found->y = found->x;
        found->x = found->axis[found->axes] = next;
    }
    return found->x.place >= 0 && found->y.place >= 0;
}

static bool find_coordinates(const cg_list *names, coordinates *found)
{
    for (fit least = WITH_BRACKET; least != NO_FIT; least--)
        for (size_t k = 0; k < CG_COUNT(dialects); k++)
            if (fits_dialect(names, &dialects[k], least, found))
                return true;
    return false;
}

bool cg_names_coordinates(const cg_list *names)
{
    coordinates found;
    return find_coordinates(names, &found);
}

static void add_layer(cg_columns *columns, int place, cg_layer_kind kind, bool may_be_depth)
{
    for (size_t k = 0; k < columns->layer_count; k++)
        if (columns->layer[k].place == place)
            return;
    if (place >= 0)
        columns->layer[columns->layer_count++] = (cg_layer_column){place, kind, may_be_depth};
}

static void find_layers(const cg_list *names, const coordinates *found, cg_columns *columns)
{
    add_layer(columns, find(names, found->dialect->frame, WITH_BRACKET).place, CG_FRAMES, false);
    for (size_t k = 0; k < CG_COUNT(layer_names); k++)
        add_layer(columns, find(names, layer_names[k].name, WITH_BRACKET).place,
                  layer_names[k].kind, false);
    for (int axis = 0; axis + 2 < found->axes; axis++)
        add_layer(columns, found->axis[axis].place, CG_PERHAPS_FRAMES, true);
    add_layer(columns, find(names, found->dialect->z, WITH_UNIT).place, CG_SELDOM_FRAMES, true);
}

bool cg_find_columns(const cg_list *names, cg_columns *columns, cg_error *error)
{
    char *const *name = names->items;
    coordinates found;
    if (!find_coordinates(names, &found))
        return cg_reject(error, "no columns are named x and y");
    if (found.axes && find(names, "vertex-index", BARE).place >= 0)
        return cg_reject(error, "these are the corners of napari's shapes, not the centres of "
                                "cells; save a points layer");
    *columns =
        (cg_columns){.program = found.dialect->program,
                     .axis_before_y = found.axes > 2 ? found.axis[found.axes - 3].place : -1};
    for (cg_column column = 0; column < CG_COLUMN_COUNT; column++) {
        const match best = column == CG_COLUMN_X ? found.x
                           : column == CG_COLUMN_Y
                               ? found.y
                               : find(names, cg_column_name(column), WITH_BRACKET);
        if (best.rival >= 0)
            return cg_reject(error,
                             "two columns are named \"%.60s\" and \"%.60s\"; rename or remove one",
                             name[best.place], name[best.rival]);
        columns->place[column] = best.place;
    }
    columns->label = find(names, "label", BARE).place;
    find_layers(names, &found, columns);
    return true;
}
