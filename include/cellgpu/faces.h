/* From a list of polygons, as a file has them, to the mesh of an AVM tissue. */
#pragma once

#include "cellgpu/tissue.h"

typedef struct {
    int32_t vertex;
    cg_image image; /* of the cell, as seen from the vertex */
} cg_face_corner;

/* One face for each cell, counter-clockwise. Those of cell c are corner[first[c]] and on. */
typedef struct {
    const cg_xy *position;
    int32_t vertices;
    const cg_face_corner *corner;
    const int32_t *first; /* one more than there are cells */
} cg_faces;

typedef struct {
    int32_t split;     /* vertices with over three edges, or at which two stretches of rim touch */
    int32_t dropped;   /* vertices in the middle of a junction */
    int32_t rim_sides; /* that only one face has */
    int32_t culprit;   /* a vertex at which the faces do not fit, or else one on the rim, or -1 */
} cg_face_report;

/* The tissue has its cells and its box. A vertex is split into some that are `apart`, or less if
 * its edges are short. Fails if two faces have a side in the same direction. */
bool cg_tissue_from_faces(cg_tissue *tissue, const cg_faces *faces, double apart,
                          cg_face_report *report, cg_error *error);
