# The kernels are compiled once for each back end and precision. This sets `cpu_loops` and
# `cuda_backend` to the lists of those builds.

set(single_definitions CG_SINGLE)
set(avx2_options -mavx2 -mfma -mbmi -mbmi2 -DCG_VECTOR_BYTES=32)
set(avx512_options -mavx512f -mavx512vl -mavx512dq -mavx512bw -mfma -mbmi -mbmi2
    -mprefer-vector-width=512 -DCG_VECTOR_BYTES=64)

set(instruction_sets scalar)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(APPEND instruction_sets avx2 avx512)
endif()

if(CELLGPU_CUDA)
    add_library(cuda_host OBJECT src/engine/cuda/cuda.c)
    target_include_directories(cuda_host SYSTEM PRIVATE ${CUDAToolkit_INCLUDE_DIRS})
else()
    add_library(cuda_host OBJECT src/engine/cuda/absent.c)
endif()
target_link_libraries(cuda_host PRIVATE cellgpu_flags)
set(cuda_backend cuda_host)

foreach(precision double single)
    foreach(set IN LISTS instruction_sets)
        set(name loops_${set}_${precision})
        add_library(${name} OBJECT src/engine/cpu/loops.c)
        target_link_libraries(${name} PRIVATE cellgpu_flags)
        # Scheduling interleaves the kernels' long chains of dependent operations.
        target_compile_options(${name} PRIVATE ${${set}_options}
            "$<$<C_COMPILER_ID:GNU>:-fschedule-insns;-fsched-pressure>")
        target_compile_definitions(${name} PRIVATE CG_LOOPS=cg_${name} ${${precision}_definitions})
        list(APPEND cpu_loops ${name})
    endforeach()

    set(name rare_loops_${precision})
    add_library(${name} OBJECT src/engine/cpu/loops.c)
    target_link_libraries(${name} PRIVATE cellgpu_flags)
    target_compile_options(${name} PRIVATE -O1)
    target_compile_definitions(${name}
        PRIVATE CG_RARE_PASSES CG_LOOPS=cg_${name} ${${precision}_definitions})
    list(APPEND cpu_loops ${name})

    if(CELLGPU_CUDA)
        set(name cuda_kernels_${precision})
        add_library(${name} OBJECT src/engine/cuda/kernels.cu)
        target_link_libraries(${name} PRIVATE cellgpu_flags)
        target_compile_definitions(${name} PRIVATE CG_KERNELS=cg_${name} ${${precision}_definitions})
        list(APPEND cuda_backend ${name})
    endif()
endforeach()
