/* The table of what `cellgpu analyze` can work out. */
#include <strings.h>

#include "cellgpu/text.h"
#include "drives.h"
#include "elasticity.h"
#include "measurement.h"

static void means(const cg_pool *pool, size_t row, double *values)
{
    for (int k = 0; k < CG_MOST_VALUES; k++)
        values[k] = cg_pool_mean(pool, row, k);
}

enum {
    MOTION = CG_USES_CAGE | CG_USES_MAX | CG_USES_TYPE,
    HISTOGRAM = CG_USES_BINS | CG_USES_MAX | CG_USES_TYPE,
};

static const char no_side_compared[] =
    "every side lies at a division or a death, or the type has died out";

/* clang-format off */
const cg_quantity cg_quantities[] = {
    {"series", "the saved observables and scalars, or the means of one type, over time",
        CG_FOR_ANY,
        .uses = CG_USES_MAX | CG_USES_EVERY_ROW | CG_USES_TYPE},
    {"msd", "mean squared displacement",
        CG_FOR_ANY,
        "time", {{"msd", "mean squared displacement", .is_logarithmic = true}},
        MOTION, .log_x = true, .measure = cg_measure_msd, means},
    {"fs", "self-intermediate scattering function",
        CG_FOR_ANY,
        "time", {{"fs", "Fs(q, t)"}},
        MOTION | CG_USES_Q, .log_x = true, .measure = cg_measure_scattering, means},
    {"overlap", "share of the cells that are still near where they were",
        CG_FOR_ANY,
        "time", {{"overlap", "overlap Q(t)"}},
        MOTION | CG_USES_RADIUS, .log_x = true, .measure = cg_measure_overlap, means},
    {"chi4", "four-point susceptibility of that overlap",
        CG_FOR_ANY,
        "time", {{"chi4", "χ₄(t)", .why_undefined =
                     "it is a variance, so it needs two time origins or two files, and the rows "
                     "with samples = 1, at the longest times, have only one"}},
        MOTION | CG_USES_RADIUS, .log_x = true, .measure = cg_measure_overlap, cg_estimate_chi4},
    {"diffusion", "effective diffusion constant D / D0, and D",
        CG_FOR_ANY,
        NULL, {{"d_over_d0", "D / D₀", .is_logarithmic = true, .threshold = 1e-3,
                   "D0 = v0^2 / (2 dr) needs active dynamics, with v0 and dr above 0 and no ramp"},
               {"d", "diffusion constant", .is_logarithmic = true}},
        MOTION, .measure = cg_measure_diffusion, cg_estimate_diffusion},
    {"tau", "relaxation time: where fs falls to 1/e, and a fit of its slow decay",
        CG_FOR_ANY,
        NULL, {{"tau", "relaxation time", .is_logarithmic = true,
                   .why_undefined = "fs does not fall to 1/e within the run"},
               {"tau_fit", "fitted relaxation time", .is_logarithmic = true,
                   .why_undefined = "the fit needs a slow decay of fs that begins above 0.1, spans "
                                    "five lags, and has its relaxation time among them",
                   .follows_samples = true},
               {"plateau", "plateau of Fs"}, {"beta", "stretching exponent β"}},
        MOTION | CG_USES_Q, .measure = cg_measure_scattering, cg_estimate_relaxation,
        cg_doubt_relaxation},
    {"stress", "autocorrelation of the shear stress, and the modulus G(t)",
        CG_FOR_BULK,
        "time", {{"correlation", "⟨σxy(0) σxy(t)⟩"}, {"modulus", "G(t)"}},
        CG_USES_MAX, .log_x = true, .measure = cg_measure_stress, means},
    {"flow", "flow curve: stress and viscosity under steady shear",
        CG_FOR_BULK,
        "shear_rate", {{"stress", "shear stress", .is_logarithmic = true},
                       {"viscosity", "viscosity", .is_logarithmic = true},
                       {"normal_difference", "σxx − σyy"}},
        CG_USES_EVERY_ROW, .measure = cg_measure_flow, means, .drive = &cg_steady_shear},
    {"oscillation", "storage and loss moduli under oscillatory shear",
        CG_FOR_BULK,
        "omega", {{"amplitude", "strain amplitude", .is_setting = true},
                  {"storage_modulus", "G′", .is_logarithmic = true},
                  {"loss_modulus", "G″", .is_logarithmic = true}},
        CG_USES_EVERY_ROW, .measure = cg_measure_oscillation, means,
        .drive = &cg_oscillatory_shear},
    {"gr", "pair correlation function",
        CG_FOR_BULK,
        "r", {{"g", "g(r)"}},
        HISTOGRAM, .measure = cg_measure_pairs, means},
    {"sk", "structure factor",
        CG_FOR_BULK,
        "k", {{"s", "S(k)"}},
        HISTOGRAM, .measure = cg_measure_structure_factor, means},
    {"psi6", "hexatic order, of the whole tissue and of each cell",
        CG_FOR_ANY,
        NULL, {{"psi6", "|⟨ψ₆⟩|", .why_undefined = "no cell has three neighbours"},
               {"local_psi6", "⟨|ψ₆|⟩"}},
        CG_USES_TYPE, .measure = cg_measure_psi6, means},
    {"neighbours", "distribution of the number of neighbours",
        CG_FOR_ANY,
        "neighbours", {{"fraction", "fraction of cells"}},
        CG_USES_TYPE, .measure = cg_measure_neighbours, means},
    {"shape", "distribution of the shape index",
        CG_FOR_ANY,
        "shape_index", {{"density", "probability density"}},
        HISTOGRAM, .measure = cg_measure_shapes, means},
    {"aspect", "distribution of the aspect ratio",
        CG_FOR_ANY,
        "aspect_ratio", {{"density", "probability density"}},
        HISTOGRAM, .measure = cg_measure_aspect_ratios, means},
    {"means", "mean shape, energy and stress, and nematic and polar order",
        CG_FOR_ANY,
        NULL, {{"shape_index", "mean shape index", .threshold = 3.81},
               {"hexagons", "share of hexagons"},
               {"energy_per_cell", "energy per cell", .follows_samples = true},
               {"stress_xx", "σxx"}, {"stress_xy", "σxy"}, {"stress_yy", "σyy"},
               {"aspect_ratio", "mean aspect ratio"}, {"nematic_order", "nematic order"},
               {"polar_order", "polar order"}, {"velocity_order", "velocity order"}},
        CG_USES_TYPE, .measure = cg_measure_means, cg_estimate_means},
    {"mixing", "sides between unlike types, against a random mixture, over time",
        CG_FOR_ANY,
        "time", {{"mixing", "mixing", .why_undefined = "all the cells are of one type"},
                 {"unlike_sides", "share of sides between unlike types"}},
        CG_USES_TYPE, .measure = cg_measure_mixing, means},
    {"velocity", "correlation of the velocities of two cells, against their distance",
        CG_FOR_ANY,
        "r", {{"correlation", "velocity correlation",
                  .why_undefined = "the cells are at rest"},
              {"connected", "connected velocity correlation",
                  .why_undefined = "the cells move as one"}},
        HISTOGRAM, .measure = cg_measure_velocities, cg_estimate_velocities},
    {"exchanges", "rate at which cells gain neighbours between frames, over time",
        CG_FOR_ANY,
        "time", {{"exchange_rate", "exchanges per cell and time", .why_undefined = no_side_compared},
                 {"interval", "time between the frames"}},
        CG_USES_TYPE | CG_USES_EVERY, .measure = cg_measure_exchanges, cg_estimate_exchanges},
    {"exchange_rate", "the mean of that rate",
        CG_FOR_ANY,
        NULL, {{"exchange_rate", "exchanges per cell and time", .why_undefined = no_side_compared},
               {"interval", "time between the frames"}},
        CG_USES_TYPE | CG_USES_EVERY, .measure = cg_measure_exchange_rate, cg_estimate_exchanges},
    {"moduli", "shear and bulk moduli of a minimised tissue",
        CG_FOR_CONFLUENT,
        NULL, {{"shear_modulus", "shear modulus"}, {"affine_shear_modulus", "affine shear modulus"},
               {"bulk_modulus", "bulk modulus"}},
        CG_USES_FRAME, .measure = cg_measure_moduli, means},
    {"modes", "its lowest normal modes",
        CG_FOR_CONFLUENT,
        "mode", {{"eigenvalue", "eigenvalue"}, {"participation", "participation ratio"}},
        CG_USES_FRAME | CG_USES_COUNT, .measure = cg_measure_modes, means},
    {"dos", "its density of states",
        CG_FOR_CONFLUENT,
        "frequency", {{"density", "D(ω)"}},
        CG_USES_FRAME | CG_USES_BINS | CG_USES_MAX, .measure = cg_measure_density_of_states, means},
    {0},
};
/* clang-format on */

const cg_quantity *cg_find_quantity(const char *name, cg_error *error)
{
    cg_guess guess = {.word = name};
    for (const cg_quantity *quantity = cg_quantities; quantity->name; quantity++) {
        if (cg_is_word(name, quantity->name))
            return quantity;
        cg_guess_consider(&guess, quantity->name);
    }
    cg_error_set(error, CG_BAD_INPUT, "unknown quantity \"%.60s\"", name);
    if (!cg_guess_suggest(&guess, error))
        cg_error_append(error, "; \"cellgpu help analyze\" lists them");
    return NULL;
}

int cg_count_columns(const cg_quantity *quantity)
{
    int count = 0;
    while (count < CG_MOST_VALUES && quantity->columns[count].name)
        count++;
    return count;
}

bool cg_find_column(const cg_quantity *quantity, const char *name, int *column, cg_error *error)
{
    const int count = cg_count_columns(quantity);
    for (*column = 0; *column < count; ++*column)
        if (cg_is_word(name, quantity->columns[*column].name))
            return true;
    cg_error_set(error, CG_BAD_INPUT, "%s has no value \"%.60s\"; it has", quantity->name, name);
    for (int k = 0; k < count; k++)
        cg_error_append(error, "%s %s", k ? "," : "", quantity->columns[k].name);
    return false;
}
