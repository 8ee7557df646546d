#include "cellgpu/colours.h"

#include <math.h>

uint32_t cg_ramp_colour(double share)
{
    enum { INTERVALS = 16 };
    static const uint32_t anchors[INTERVALS + 1] = {
        0x440154, 0x48186A, 0x472D7B, 0x424086, 0x3B528B, 0x33638D, 0x2C728E, 0x26828E, 0x21918C,
        0x1FA088, 0x28AE80, 0x3FBC73, 0x5EC962, 0x84D44B, 0xADDC30, 0xD8E219, 0xFDE725};
    const double place = INTERVALS * fmin(fmax(share, 0), 1),
                 below = fmin(floor(place), INTERVALS - 1);
    uint32_t colour = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const double from = anchors[(int)below] >> shift & 255,
                     to = anchors[(int)below + 1] >> shift & 255;
        colour |= (uint32_t)lround(from + (to - from) * (place - below)) << shift;
    }
    return colour;
}

uint32_t cg_distinct_colour(int index)
{
    static const uint32_t colours[CG_DISTINCT_COLOURS] = {0x0072B2, 0xE69F00, 0x009E73, 0xCC79A7,
                                                          0x56B4E9, 0xD55E00, 0x555555};
    return colours[index % CG_DISTINCT_COLOURS];
}

uint32_t cg_cyclic_colour(double share)
{
    uint32_t colour = 0;
    for (int channel = 0; channel < 3; channel++)
        colour |= (uint32_t)lround(155 + 85 * cos(2 * M_PI * (share + channel / 3.0)))
                  << 8 * channel;
    return colour;
}
