/* The passes that this build holds. CG_IF_VECTOR() and its kin keep their argument if it holds the
 * rows of that kind in table.h. */
#pragma once

#if defined(__CUDACC__) || !defined(CG_RARE_PASSES)
#include "kernels/passes/align.h"
#include "kernels/passes/control.h"
#include "kernels/passes/index.h"
#include "kernels/passes/observe.h"
#include "kernels/passes/repair.h"
#include "kernels/passes/screen.h"
#define CG_IF_VECTOR(...) __VA_ARGS__
#else
#define CG_IF_VECTOR(...)
#endif

#if (defined(__CUDACC__) || !defined(CG_RARE_PASSES)) && !defined(CG_SINGLE)
#include "kernels/passes/sample.h"
#define CG_IF_EXACT(...) __VA_ARGS__
#else
#define CG_IF_EXACT(...)
#endif

#if defined(__CUDACC__) || defined(CG_RARE_PASSES)
#include "kernels/passes/collide.h"
#include "kernels/passes/events.h"
#define CG_IF_SCALAR(...) __VA_ARGS__
#else
#define CG_IF_SCALAR(...)
#endif

#if (defined(__CUDACC__) || defined(CG_RARE_PASSES)) && !defined(CG_SINGLE)
#include "kernels/passes/advance.h"
#define CG_IF_DOUBLE(...) __VA_ARGS__
#else
#define CG_IF_DOUBLE(...)
#endif

#ifdef __CUDACC__
#include "kernels/passes/tidy.h"
#define CG_IF_GPU(...) __VA_ARGS__
#else
#define CG_IF_GPU(...)
#endif

/* `pass` must be known as this is compiled, so that only its own code remains. */
CG_KERNEL void cg_run_pass(cg_pass pass, cg_view *view, cg_work *work)
{
#define ROW(id, function, extent, timing, needs, build)                                            \
    CG_IF_##build(if (pass == (id)) function(view, work);)
    CG_PASSES(ROW)
#undef ROW
}
