/* What this machine's processor offers. */
#include <omp.h>
#include <stdio.h>
#include <string.h>

#include "cellgpu/hardware.h"
#include "cellgpu/text.h"

const char *const cg_simd_names[] = {"auto", "scalar", "avx2", "avx512", NULL};

bool cg_simd_is_available(cg_simd simd)
{
#ifdef __x86_64__
    const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                      __builtin_cpu_supports("bmi2");
    if (simd == CG_SIMD_AVX2)
        return avx2;
    if (simd == CG_SIMD_AVX512)
        return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
               __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
#endif
    return simd == CG_SIMD_AUTO || simd == CG_SIMD_SCALAR;
}

int cg_threads_available(void)
{
    return omp_get_max_threads();
}

void cg_threads_limit(int64_t threads)
{
    if (threads != CG_AUTO)
        omp_set_num_threads((int)threads);
}

cg_label cg_processor_name(void)
{
    cg_label name = {"unknown processor"};
    FILE *file = fopen("/proc/cpuinfo", "r");
    if (!file)
        return name;
    char line[256];
    while (fgets(line, sizeof line, file)) {
        char *colon = strchr(line, ':');
        if (colon && strncmp(line, "model name", strlen("model name")) == 0) {
            snprintf(name.text, sizeof name.text, "%s", cg_trim(colon + 1));
            break;
        }
    }
    fclose(file);
    return name;
}
