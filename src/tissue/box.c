#include "cellgpu/box.h"

#include <stdio.h>

#include "cellgpu/text.h"

cg_xy cg_box_widths(cg_box box)
{
    return cg_xy_of(cg_box_area(box) / sqrt(box.ly * box.ly + box.xy * box.xy), box.ly);
}

int32_t cg_box_untilt(cg_box *box)
{
    const int32_t laps = (int32_t)rint(box->xy / box->lx);
    box->xy -= laps * box->lx;
    return laps;
}

cg_image cg_box_nearest_image(cg_box box, cg_xy separation)
{
    const cg_box upright = cg_box_upright(box);
    const cg_xy fraction = cg_box_fraction(upright, separation);
    const double laps = rint((box.xy - upright.xy) / box.lx), j = -rint(fraction.y);
    return cg_image_pack((int32_t)(-rint(fraction.x) - laps * j), (int32_t)j);
}

bool cg_box_check(cg_box box, cg_error *error)
{
    if (!(box.lx >= 1e-12 && box.lx <= 1e12 && box.ly >= 1e-12 && box.ly <= 1e12))
        return cg_reject(error,
                         "the sides of the box must be between 1e-12 and 1e12, not %g and %g",
                         box.lx, box.ly);
    if (!(fabs(box.xy) <= CG_MOST_TILT * box.lx))
        return cg_reject(error,
                         "the tilt xy = %g is more than ten times Lx; subtract a multiple "
                         "of Lx, which gives the same periodic tissue",
                         box.xy);
    return true;
}

bool cg_box_parse(const char *text, cg_box *box, cg_error *error)
{
    char copy[256], *cursor = copy;
    double value[3] = {0};
    size_t count = 0;
    /* A comma parts numbers only before a space: "16,5 20" may mean 16.5 by 20. */
    bool valid = snprintf(copy, sizeof copy, "%s", text) < (int)sizeof copy;
    for (char *word; valid && (word = cg_next_word(&cursor, " \t")); count++) {
        char *last = word + strlen(word) - 1;
        if (*last == ',')
            *last = '\0';
        valid = count < 3 && cg_parse_real(word, &value[count]);
    }
    if (!valid || count < 2)
        return cg_reject(error,
                         "a box is \"Lx Ly\" or \"Lx Ly xy\", with spaces between the "
                         "numbers and points for decimals, not \"%.60s\"",
                         text);
    *box = (cg_box){value[0], value[1], value[2]};
    return cg_box_check(*box, error);
}

cg_bounds cg_bounds_of(const cg_xy *points, size_t count)
{
    cg_bounds bounds = {points[0], points[0]};
    for (const cg_xy *at = points; at < points + count; at++) {
        bounds.low = cg_xy_of(fmin(bounds.low.x, at->x), fmin(bounds.low.y, at->y));
        bounds.high = cg_xy_of(fmax(bounds.high.x, at->x), fmax(bounds.high.y, at->y));
    }
    return bounds;
}
