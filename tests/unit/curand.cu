/* The real cuRAND's Philox, run on the host, against the known answers published with Random123. */
#define QUALIFIERS static inline __host__ __device__
#include <curand_philox4x32_x.h>

static bool same(uint4 a, uint4 b)
{
    return a.x == b.x && a.y == b.y && a.z == b.z && a.w == b.w;
}

int main()
{
    const bool zeros = same(curand_Philox4x32_10({0, 0, 0, 0}, {0, 0}),
                            {0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8});
    const bool digits_of_pi =
        same(curand_Philox4x32_10({0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344},
                                  {0xA4093822, 0x299F31D0}),
             {0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1});
    return zeros && digits_of_pi ? 0 : 1;
}
