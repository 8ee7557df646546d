/* The stages that change the population. They are rare and full of branches, so one lane serves
 * every instruction set. */
#include "kernels/passes/population.h"

#include "loops.h"

void CG_CHANGE_POPULATION(const cg_view *view, cg_model model, cg_stage stage, int threads)
{
    const int32_t size = cg_stage_size(stage, model, view->mesh.cells);
#pragma omp parallel for num_threads(threads) if (size > 1)
    for (int32_t element = 0; element < size; element++)
        cg_population_pass(view, model, stage, element);
}
