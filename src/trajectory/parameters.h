/* /parameters: the config that a trajectory was run with, and the names of its types. */
#pragma once

#include "cellgpu/config.h"
#include "cellgpu/h5.h"

/* Writes the config as text, and each key as an attribute. If the file holds an `earlier` config,
 * only what differs is replaced; otherwise that is NULL. */
void cg_write_config(cg_h5 *h5, const cg_config *config, const cg_config *earlier);

/* `names` is a list of char *, by species number, with "" for a number that has no name. */
void cg_write_type_names(cg_h5 *h5, const cg_list *names);

/* The list must be destroyed whatever the outcome. */
void cg_read_type_names(cg_h5 *h5, cg_list *names);
