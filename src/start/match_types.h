/* Pairs the types in an init file with the [type] sections of the config. */
#pragma once

#include "import.h"

/* Whether the cells keep the file's types. If not, the config's fractions and regions decide. */
bool cg_keeps_types(const cg_import *import);

/* The [type] section for a species number of the file, or -1. */
int cg_section_for_species(const cg_import *import, int32_t species);

/* Renumbers the species as the sections are numbered. */
bool cg_match_types(const cg_import *import, cg_error *error);
