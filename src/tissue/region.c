#include "cellgpu/region.h"

#include <stdio.h>
#include <strings.h>

#include "cellgpu/text.h"

static bool parse_numbers(char *cursor, double *number, int count)
{
    for (int k = 0; k < count; k++) {
        const char *word = cg_next_word(&cursor, " \t");
        if (!word || !cg_parse_real(word, &number[k]))
            return false;
    }
    return !cg_next_word(&cursor, " \t");
}

static bool parse_stripe(char *cursor, cg_region *region)
{
    const char *axis = cg_next_word(&cursor, " \t");
    double edge[2];
    if (!axis || !parse_numbers(cursor, edge, 2))
        return false;
    if (strcasecmp(axis, "x") == 0)
        *region = (cg_region){.shape = CG_X_STRIPE, .low.x = edge[0], .high.x = edge[1]};
    else if (strcasecmp(axis, "y") == 0)
        *region = (cg_region){.shape = CG_Y_STRIPE, .low.y = edge[0], .high.y = edge[1]};
    else
        return false;
    return edge[0] < edge[1];
}

static bool parse_words(char *cursor, cg_region *region)
{
    const char *shape = cg_next_word(&cursor, " \t");
    double n[4];
    if (!shape)
        return false;
    if (strcasecmp(shape, "disc") == 0 && parse_numbers(cursor, n, 3)) {
        *region = (cg_region){.shape = CG_DISC, .centre = {n[0], n[1]}, .radius = n[2]};
        return n[2] > 0;
    }
    if (strcasecmp(shape, "rectangle") == 0 && parse_numbers(cursor, n, 4)) {
        *region = (cg_region){.shape = CG_RECTANGLE, .low = {n[0], n[1]}, .high = {n[2], n[3]}};
        return n[0] < n[2] && n[1] < n[3];
    }
    return strcasecmp(shape, "stripe") == 0 && parse_stripe(cursor, region);
}

bool cg_region_parse(const char *text, cg_region *region, cg_error *error)
{
    char copy[256];
    return (snprintf(copy, sizeof copy, "%s", text) < (int)sizeof copy &&
            parse_words(copy, region)) ||
           cg_reject(error,
                     "a region is " CG_REGION_FORMS ", with a positive radius and the lower edges "
                     "first, not \"%.60s\"",
                     text);
}

static bool same_point(cg_xy a, cg_xy b)
{
    return a.x == b.x && a.y == b.y;
}

bool cg_same_region(const cg_region *a, const cg_region *b)
{
    return a->shape == b->shape && a->radius == b->radius && same_point(a->centre, b->centre) &&
           same_point(a->low, b->low) && same_point(a->high, b->high);
}

cg_bounds cg_bounds_of_region(const cg_region *region, cg_bounds along)
{
    const cg_xy radius = cg_xy_of(region->radius, region->radius);
    if (region->shape == CG_DISC)
        return (cg_bounds){cg_xy_sub(region->centre, radius), cg_xy_add(region->centre, radius)};
    if (region->shape == CG_X_STRIPE)
        return (cg_bounds){{region->low.x, along.low.y}, {region->high.x, along.high.y}};
    if (region->shape == CG_Y_STRIPE)
        return (cg_bounds){{along.low.x, region->low.y}, {along.high.x, region->high.y}};
    return (cg_bounds){region->low, region->high};
}

bool cg_region_contains(const cg_region *region, cg_xy point)
{
    if (region->shape == CG_DISC) {
        const cg_xy gap = cg_xy_sub(point, region->centre);
        return cg_xy_dot(gap, gap) < region->radius * region->radius;
    }
    return region->shape != CG_NO_REGION &&
           (region->shape == CG_Y_STRIPE ||
            (point.x >= region->low.x && point.x < region->high.x)) &&
           (region->shape == CG_X_STRIPE || (point.y >= region->low.y && point.y < region->high.y));
}

static bool repeats_within(double coordinate, double period, double low, double high)
{
    const double beyond = coordinate - low;
    return beyond - period * floor(beyond / period) < high - low;
}

static bool disc_contains(const cg_region *disc, cg_box box, cg_xy point)
{
    cg_region image = *disc;
    cg_box_wrap(box, &image.centre);
    for (int32_t k = 0; k < 9; k++)
        if (cg_region_contains(
                &image,
                cg_xy_add(point, cg_image_offset(box, cg_image_pack(k % 3 - 1, k / 3 - 1)))))
            return true;
    return false;
}

/* In a tilted box, each row of images is shifted along x. */
static bool rectangle_contains(const cg_region *rectangle, cg_box box, cg_xy point)
{
    enum { MOST_ROWS = 64 };
    const double first = ceil((rectangle->low.y - point.y) / box.ly);
    for (int row = 0; row < MOST_ROWS && point.y + (first + row) * box.ly < rectangle->high.y;
         row++)
        if (repeats_within(point.x + (first + row) * box.xy, box.lx, rectangle->low.x,
                           rectangle->high.x))
            return true;
    return false;
}

bool cg_periodic_region_contains(const cg_region *region, cg_box box, cg_xy point)
{
    cg_box_wrap(box, &point);
    switch (region->shape) {
    case CG_DISC:
        return disc_contains(region, box, point);
    case CG_X_STRIPE:
        return repeats_within(point.x, box.lx, region->low.x, region->high.x);
    case CG_Y_STRIPE:
        return repeats_within(point.y, box.ly, region->low.y, region->high.y);
    case CG_RECTANGLE:
        return rectangle_contains(region, box, point);
    default:
        return false;
    }
}
