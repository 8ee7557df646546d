pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)
find_program(CELLGPU_PYTHON python3 HINTS /usr/bin DOC "A Python with pytest, h5py, scipy and MDAnalysis")

# The CUDA back end, compiled for the host against the stand-in.
add_library(standin_runtime OBJECT cuda_standin/memory.c cuda_standin/runtime.c cuda_standin/threads.c)
target_link_libraries(standin_runtime PUBLIC cellgpu_flags)
target_include_directories(standin_runtime PUBLIC cuda_standin)
# Its fibers jump between stacks, which a shadow stack would refuse.
target_compile_options(standin_runtime PRIVATE -fcf-protection=none)
add_executable(cellgpu_standin ../src/engine/cuda/cuda.c)
target_link_libraries(cellgpu_standin PRIVATE cellgpu_cli standin_runtime)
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
    target_compile_definitions(${name}
        PRIVATE CG_KERNELS=cg_cuda_kernels_${precision} ${${precision}_definitions})
    target_link_libraries(cellgpu_standin PRIVATE ${name})

    if(TARGET cellgpu_wide)
        set(name wide_loops_${precision})
        add_library(${name} OBJECT ../src/engine/cpu/loops.c)
        target_link_libraries(${name} PRIVATE cellgpu_flags)
        target_include_directories(${name} SYSTEM PRIVATE avx512_emulation ${SIMDE_INCLUDE_DIR})
        target_compile_options(${name} PRIVATE -O1 -mavx2 -mfma -Wno-psabi)
        target_compile_definitions(${name} PRIVATE
            CG_VECTOR_BYTES=64 CG_LOOPS=cg_loops_avx2_${precision} ${${precision}_definitions})
        target_link_libraries(cellgpu_wide PRIVATE ${name})
    endif()
endforeach()

add_library(write_faults MODULE write_faults.c)
target_link_libraries(write_faults PRIVATE cellgpu_flags)

add_library(unit_support OBJECT unit/support.c ../src/engine/cuda/absent.c)
target_link_libraries(unit_support PUBLIC cellgpu_core PkgConfig::cmocka)
file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
foreach(source IN LISTS unit_tests)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE unit_support)
    add_test(NAME unit/${name} COMMAND ${name})
endforeach()
target_link_libraries(test_standin PRIVATE standin_runtime)

if(CELLGPU_CUDA)
    add_executable(curand_matches_random123 unit/curand.cu)
    set_target_properties(curand_matches_random123 PROPERTIES CUDA_ARCHITECTURES OFF)
    target_link_libraries(curand_matches_random123 PRIVATE cellgpu_flags)
    add_test(NAME unit/curand COMMAND curand_matches_random123)
endif()

# ctest runs these side by side, and a thread that spins would starve the others.
file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
foreach(source IN LISTS program_tests)
    get_filename_component(name ${source} NAME_WE)
    add_test(NAME program/${name}
        COMMAND ${CELLGPU_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${source})
    set_tests_properties(program/${name} PROPERTIES
        ENVIRONMENT "CELLGPU_BUILD_DIR=${PROJECT_BINARY_DIR};OMP_WAIT_POLICY=passive" TIMEOUT 600)
endforeach()
