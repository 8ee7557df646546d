pkg_check_modules(cmocka REQUIRED IMPORTED_TARGET cmocka)
find_program(CELLGPU_PYTHON python3 HINTS /usr/bin DOC "A Python with pytest, h5py, scipy and MDAnalysis")

# The stand-in's fibers and guard pages would confuse a sanitizer.
if(NOT CELLGPU_SANITIZE)
    include(emulators.cmake)
endif()

if(CELLGPU_SANITIZE MATCHES fuzzer)
    foreach(name config table mesh hdf5)
        add_executable(fuzz_${name} fuzz/${name}.c fuzz/fuzz.c ../src/engine/cuda/absent.c)
        target_link_libraries(fuzz_${name} PRIVATE cellgpu_core HDF5::HDF5 -fsanitize=fuzzer)
    endforeach()
else()
    # Compiled all the same, so that they stay in step with the code.
    file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/*.c)
    add_library(fuzz_targets OBJECT ${fuzz_sources})
    target_link_libraries(fuzz_targets PRIVATE cellgpu_flags HDF5::HDF5)
endif()

# These are preloaded into other programs too, so they take none of the sanitizers' flags.
foreach(name write_faults cluster_faults)
    add_library(${name} MODULE ${name}.c)
    target_compile_definitions(${name} PRIVATE _GNU_SOURCE)
    target_compile_options(${name} PRIVATE ${c_flags})
    target_link_libraries(${name} PRIVATE ${CMAKE_DL_LIBS})
endforeach()

add_library(unit_support OBJECT unit/support.c)
target_link_libraries(unit_support PUBLIC cellgpu_core HDF5::HDF5 PkgConfig::cmocka)
file(GLOB unit_tests CONFIGURE_DEPENDS unit/test_*.c)
if(CELLGPU_SANITIZE)
    list(FILTER unit_tests EXCLUDE REGEX test_standin)
endif()
foreach(source IN LISTS unit_tests)
    get_filename_component(name ${source} NAME_WE)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE unit_support)
    if(name STREQUAL test_arrays AND NOT CELLGPU_SANITIZE)
        target_link_libraries(${name} PRIVATE ${standin_backend})
        target_compile_definitions(${name} PRIVATE CG_WITH_STANDIN)
    else()
        target_sources(${name} PRIVATE ../src/engine/cuda/absent.c)
    endif()
    add_test(NAME unit/${name} COMMAND ${name})
endforeach()
if(NOT CELLGPU_SANITIZE)
    target_link_libraries(test_standin PRIVATE standin_runtime)
endif()

if(CELLGPU_CUDA)
    add_executable(curand_matches_random123 unit/curand.cu)
    set_target_properties(curand_matches_random123 PROPERTIES CUDA_ARCHITECTURES OFF)
    target_link_libraries(curand_matches_random123 PRIVATE cellgpu_flags)
    add_test(NAME unit/curand COMMAND curand_matches_random123)
endif()

# ctest runs these side by side, and a thread that spins would starve the others.
set(environment CELLGPU_BUILD_DIR=${PROJECT_BINARY_DIR} CELLGPU_SANITIZE=${CELLGPU_SANITIZE}
    OMP_WAIT_POLICY=passive)
file(GLOB program_tests CONFIGURE_DEPENDS program/test_*.py)
foreach(source IN LISTS program_tests)
    get_filename_component(name ${source} NAME_WE)
    add_test(NAME program/${name}
        COMMAND ${CELLGPU_PYTHON} -B -m pytest -q -rs -p no:cacheprovider ${source})
    set_tests_properties(program/${name} PROPERTIES
        ENVIRONMENT "${environment}" TIMEOUT 1500)
endforeach()
