/* Tables of centres, and the original's text files. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_write("input.csv", data, size);
    fuzz_start_from("input.csv", size % 4 ? "spv" : "avm");
    return 0;
}
