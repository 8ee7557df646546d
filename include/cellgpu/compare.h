/* Whether a config may continue a run that another began. */
#pragma once

#include "cellgpu/config.h"

/* Fails, naming the key, unless `config` makes the steps up to `step` just as `earlier` did. It may
 * move the end of the last stage, though not to before `step`, and may add stages after it. */
bool cg_config_continues_at(const cg_config *config, const cg_config *earlier, int64_t step,
                            cg_error *error);

/* Whether the two would be saved as the same text, apart from the name of the output. */
bool cg_config_reads_the_same(const cg_config *a, const cg_config *b);

/* Keeps a default of [cells] out of the saved config, since cells of the init file have another
 * value in its place. Written out, the default would count as given, and replace theirs. */
void cg_config_leave_to_init(cg_config *config, cg_parameter which);
