#include "cellgpu/engine_warnings.h"

#include "insides.h"

cg_engine_warnings cg_engine_warnings_given(const cg_engine *engine)
{
    return (cg_engine_warnings){engine->warned_of_jumps, engine->warned_of_blocked_t1,
                                engine->warned_of_refusal};
}

void cg_engine_omit_warnings(cg_engine *engine, cg_engine_warnings given)
{
    engine->warned_of_jumps = given.of_jumps;
    engine->warned_of_blocked_t1 = given.of_blocked_t1;
    engine->warned_of_refusal = given.of_refusal;
}
