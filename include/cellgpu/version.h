/* The one place that holds the version. CMake reads it from here. */
#pragma once

#define CG_VERSION "0.2.0"
