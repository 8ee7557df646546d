# The CUDA back end, compiled for the host against the stand-in.
add_library(standin_runtime OBJECT cuda_standin/memory.c cuda_standin/runtime.c cuda_standin/threads.c)
target_link_libraries(standin_runtime PUBLIC cellgpu_flags)
target_include_directories(standin_runtime PUBLIC cuda_standin)
# Its fibers jump between stacks, which a shadow stack would refuse.
target_compile_options(standin_runtime PRIVATE -fcf-protection=none)
add_library(standin_host OBJECT ../src/engine/cuda/cuda.c)
target_link_libraries(standin_host PRIVATE standin_runtime)
set(standin_backend standin_host standin_runtime standin_kernels_double standin_kernels_single)
add_executable(cellgpu_standin)
target_link_libraries(cellgpu_standin PRIVATE cellgpu_cli ${standin_backend})
file(CONFIGURE OUTPUT standin_kernels.cpp
    CONTENT "#include \"device.h\"\n#include \"src/engine/cuda/kernels.cu\"\n")

# The AVX-512 loops, emulated, in the place of the AVX2 ones.
if(avx512 IN_LIST instruction_sets)
    find_path(SIMDE_INCLUDE_DIR simde/x86/avx512.h REQUIRED)
    add_executable(cellgpu_wide ../src/engine/cuda/absent.c)
    target_link_libraries(cellgpu_wide PRIVATE cellgpu_cli cellgpu_flags)
endif()

foreach(precision double single)
    set(name standin_kernels_${precision})
    add_library(${name} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/standin_kernels.cpp)
    target_link_libraries(${name} PRIVATE standin_runtime)
    target_compile_options(${name} PRIVATE -O2)
    target_compile_definitions(${name}
        PRIVATE CG_QUICK_BUILD CG_KERNELS=cg_cuda_kernels_${precision} ${${precision}_definitions})

    if(TARGET cellgpu_wide)
        set(name wide_loops_${precision})
        add_library(${name} OBJECT ../src/engine/cpu/loops.c)
        target_link_libraries(${name} PRIVATE cellgpu_flags)
        target_include_directories(${name} SYSTEM PRIVATE avx512_emulation ${SIMDE_INCLUDE_DIR})
        target_compile_options(${name} PRIVATE -O1 -mavx2 -mfma -Wno-psabi)
        target_compile_definitions(${name} PRIVATE CG_QUICK_BUILD
            CG_VECTOR_BYTES=64 CG_LOOPS=cg_loops_avx2_${precision} ${${precision}_definitions})
        target_link_libraries(cellgpu_wide PRIVATE ${name})
    endif()
endforeach()
