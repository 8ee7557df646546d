/* A config that is accepted must print as one that continues the same run. */
#include <stdlib.h>

#include "cellgpu/compare.h"
#include "cellgpu/schedule.h"
#include "cellgpu/sweep.h"
#include "fuzz.h"

static void check_round_trip(const cg_config *config)
{
    cg_error error;
    cg_config printed;
    char *text = cg_config_text(config, &error);
    if (!text || !cg_config_parse(&printed, text, &error) ||
        !cg_config_continues_at(config, &printed, 0, &error)) {
        fprintf(stderr, "%s\n", error.message);
        abort();
    }
    cg_config_destroy(&printed);
    free(text);
    for (int64_t step = -1, frames = 0; step < config->total_steps && frames < 20; frames++) {
        const int64_t next = cg_next_frame_step(config, step);
        if (next <= step || next > config->total_steps || cg_next_scalar_step(config, step) <= step)
            abort();
        step = next;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    cg_config config;
    cg_sweep sweep = {0};
    cg_error error;
    fuzz_write("input.ini", data, size);
    if (cg_config_read(&config, "input.ini", NULL, 0, &error)) {
        if (config.sweep.count == 0 && cg_config_complete(&config, &error))
            check_round_trip(&config);
        else if (cg_sweep_read(&sweep, &config, "sweep", NULL, &error))
            cg_sweep_check(&sweep, &error);
    }
    cg_sweep_destroy(&sweep);
    cg_config_destroy(&config);
    return 0;
}
