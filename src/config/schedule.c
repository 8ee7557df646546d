#include "cellgpu/schedule.h"

#include <strings.h>

#include "cellgpu/integers.h"

const cg_stage *cg_stage_after(const cg_config *config, int64_t step)
{
    const cg_stage *stage = config->stages;
    while (stage + 1 < config->stages + config->stage_count &&
           stage->values.conditions.last_step <= step)
        stage++;
    return stage;
}

const cg_stage *cg_find_stage(const cg_config *config, const char *name, cg_error *error)
{
    for (size_t k = 0; k < config->stage_count; k++)
        if (config->stages[k].name && strcasecmp(config->stages[k].name, name) == 0)
            return &config->stages[k];
    cg_error_set(error, CG_BAD_INPUT, "it has no [stage %.60s]", name);
    return NULL;
}

double cg_time_at(const cg_config *config, int64_t step)
{
    const cg_stage *stage = cg_stage_after(config, step);
    return stage->start_time +
           (double)(step - stage->values.conditions.first_step) * stage->values.conditions.dt;
}

static int64_t next_multiple(int64_t elapsed, int64_t period)
{
    return period > 0 ? elapsed + period - elapsed % period : INT64_MAX / 2;
}

int64_t cg_next_log_lag(int64_t lag, int64_t per_decade)
{
    if (lag < 1)
        return lag < 0 ? 0 : 1;
    int64_t j = (int64_t)((double)per_decade * log10((double)lag)), next;
    while ((next = llround(pow(10, (double)j / (double)per_decade))) <= lag)
        j++;
    return next;
}

static int64_t next_frame_within(const cg_config *stage, int64_t elapsed)
{
    if (elapsed < 0)
        return 0;
    int64_t next = cg_smaller(stage->steps, next_multiple(elapsed, stage->every));
    for (int64_t origin = 0; stage->log_frames > 0 && origin < stage->origins; origin++) {
        const int64_t start = origin * stage->origin_every;
        next = cg_smaller(next, start + cg_next_log_lag(elapsed - start, stage->log_frames));
        if (start > elapsed)
            break;
    }
    return next;
}

int64_t cg_next_frame_step(const cg_config *config, int64_t step)
{
    for (size_t i = 0; i < config->stage_count; i++) {
        const cg_config *stage = &config->stages[i].values;
        const int64_t first = stage->conditions.first_step;
        if (stage->save && step < stage->conditions.last_step)
            return first + next_frame_within(stage, step - first);
    }
    return step < config->total_steps ? config->total_steps : INT64_MAX;
}

int64_t cg_next_scalar_step(const cg_config *config, int64_t step)
{
    for (size_t i = 0; i < config->stage_count; i++) {
        const cg_config *stage = &config->stages[i].values;
        const int64_t first = stage->conditions.first_step;
        const int64_t next =
            first + (step < first ? 0 : next_multiple(step - first, stage->scalars_every));
        if (stage->save && stage->scalars_every > 0 && next <= stage->conditions.last_step)
            return next;
    }
    return INT64_MAX;
}

int64_t cg_count_frames(const cg_config *config)
{
    enum { MOST_COUNTED = 100000 };
    int64_t frames = 0, step = -1;
    for (; step < config->total_steps && frames < MOST_COUNTED; frames++)
        step = cg_next_frame_step(config, step);
    return step < config->total_steps
               ? (int64_t)((double)frames * (double)config->total_steps / (double)step)
               : frames;
}
