/* A config that is accepted must print as one that continues the same run. */
#include <stdlib.h>

#include "cellgpu/schedule.h"
#include "cellgpu/sweep.h"
#include "fuzz.h"

static void check_round_trip(const cg_config *config)
{
    cg_error error;
    char *text = cg_config_text(config, &error);
    if (!text || !cg_config_continues(config, text, &error)) {
        fprintf(stderr, "%s\n", error.message);
        abort();
    }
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
        if (config.sweep.count > 0)
            cg_sweep_plan(&sweep, &config, "sweep", &error);
        else if (cg_config_complete(&config, &error))
            check_round_trip(&config);
    }
    cg_sweep_destroy(&sweep);
    cg_config_destroy(&config);
    return 0;
}
