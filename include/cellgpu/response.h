/* The linear response of one saved frame. docs/response.md defines each result. */
#pragma once

#include "cellgpu/recording.h"

typedef struct {
    int32_t column;
    double value[2][2];
} cg_hessian_block;

typedef enum { CG_SIMPLE_SHEAR, CG_AREA_STRAIN, CG_STRAINS } cg_strain;

/* The derivatives of the energy. Each free point has a row of blocks, and two entries in a vector.
 * Only the blocks on and below the diagonal are kept, in no order. */
typedef struct {
    int32_t rows;
    int32_t *row_of; /* each point; -1 if it is pinned */
    size_t *first;   /* block of each row */
    int32_t *length;
    cg_hessian_block *blocks;
    double *force;
    double *coupling[CG_STRAINS]; /* d2E / d(strain) dr */
    double affine[CG_STRAINS];    /* d2E / d(strain)2, if the points follow the box */
} cg_hessian;

static inline int32_t cg_hessian_order(const cg_hessian *hessian)
{
    return 2 * hessian->rows;
}

typedef enum {
    CG_RIGID,      /* a minimum, from which every motion but a translation costs energy */
    CG_FLOPPY,     /* a minimum with further zero modes */
    CG_SADDLE,     /* the forces balance, but a mode has a negative eigenvalue */
    CG_KINKED,     /* at a four-fold vertex, where the energy has no derivatives */
    CG_UNBALANCED, /* forces remain */
} cg_verdict;

/* Whether the frame has normal modes. */
static inline bool cg_is_at_rest(cg_verdict verdict)
{
    return verdict <= CG_SADDLE;
}

/* Start it as {0}, and destroy it whatever the outcome. */
typedef struct {
    cg_snapshot snapshot;
    cg_conditions conditions;
    cg_hessian hessian;
    int32_t translations; /* the zero modes that any frame has: 2, or 0 with pins */
    double stiffness;     /* the mean of the Hessian's diagonal */

    /* From cg_response_judge(). */
    cg_verdict verdict;
    char reason[400]; /* unless it is rigid; follows "the frame" */
    struct cg_factor *factor;
    cg_hessian relaxed; /* one Newton step nearer to the minimum */
} cg_response;

/* Reads a frame, and works out its Hessian. This alone needs no solver. */
bool cg_response_read(cg_response *response, const cg_recording *recording, int64_t frame,
                      cg_error *error);
void cg_response_destroy(cg_response *response);

/* Whether the forces are small enough for the frame to be worth judging. If not, gives a verdict.
 */
bool cg_response_may_be_at_rest(cg_response *response);

bool cg_response_judge(cg_response *response, cg_error *error);

typedef struct {
    double shear, affine_shear, bulk;
} cg_moduli;

/* Of a rigid frame. */
bool cg_find_moduli(const cg_response *response, cg_moduli *moduli, cg_error *error);

/* By rising eigenvalue. Start it as {0}. */
typedef struct {
    int32_t count, order;
    double *eigenvalue;
    double *vectors; /* [count][order], each of unit length */
} cg_modes;

/* The lowest modes of a frame at rest, the translations included. */
bool cg_find_modes(cg_response *response, int64_t count, cg_modes *modes, cg_error *error);
void cg_modes_destroy(cg_modes *modes);

/* From 1 / points, if one point moves, to 1, if all move equally far. */
double cg_participation(const cg_modes *modes, int32_t mode);

bool cg_find_highest_eigenvalue(const cg_response *response, double *eigenvalue, cg_error *error);

/* The number of eigenvalues below each limit, the translations included. */
bool cg_count_modes(const cg_response *response, const double *limits, int32_t count,
                    int32_t *below, cg_error *error);
