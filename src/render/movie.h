/* Frames that are drawn on all cores, and piped to ffmpeg. */
#pragma once

#include "picture.h"

bool cg_write_movie(const cg_picture *picture, const char *draft, cg_error *error);
