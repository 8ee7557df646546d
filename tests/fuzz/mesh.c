#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    fuzz_write("input.obj", data, size);
    fuzz_start_from("input.obj", "avm");
    return 0;
}
