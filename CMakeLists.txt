cmake_minimum_required(VERSION 3.22)

file(STRINGS include/cellgpu/version.h version_line REGEX "CG_VERSION")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(cellgpu VERSION ${version} LANGUAGES C CXX)

option(CELLGPU_CUDA "Build the CUDA back end if nvcc is found" ON)
option(CELLGPU_CAIRO "Build the renderer if cairo is found" ON)
option(CELLGPU_SOLVERS "Build the moduli and modes if SuiteSparse and ARPACK are found" ON)
option(CELLGPU_TESTS "Build the tests" OFF)
option(CELLGPU_WERROR "Treat compiler warnings as errors" OFF)
set(CELLGPU_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# An installed program still finds libraries that are not in a system folder.
set(CMAKE_INSTALL_RPATH_USE_LINK_PATH ON)

include(cmake/dependencies.cmake)
include(cmake/flags.cmake)
include(cmake/backends.cmake)

add_library(cellgpu_cgal OBJECT src/tissue/cgal.cpp)
target_link_libraries(cellgpu_cgal PRIVATE cellgpu_flags CGAL::CGAL)
# Its own checks are far too slow, even for the test builds.
target_compile_definitions(cellgpu_cgal PRIVATE CGAL_NDEBUG)

# Everything but the command line and the CUDA back end, for which the tests have a second build.
file(GLOB core_sources CONFIGURE_DEPENDS
    src/analysis/*.c src/base/*.c src/bench/*.c src/config/*.c src/engine/*.c src/engine/cpu/*.c
    src/export/*.c src/hdf5/*.c src/job/*.c src/plot/*.c src/response/*.c src/start/*.c
    src/start/table/*.c src/sweep/*.c src/tissue/*.c src/trajectory/*.c)
list(FILTER core_sources EXCLUDE REGEX "cpu/loops\\.c$")
add_library(cellgpu_core STATIC ${core_sources})
target_link_libraries(cellgpu_core
    PUBLIC cellgpu_flags m
    PRIVATE cellgpu_cgal ${cpu_loops} HDF5::HDF5 ${INIH_LIBRARY} ${FFTW_LIBRARY}
        ${CMINPACK_LIBRARY} ZLIB::ZLIB)
target_include_directories(cellgpu_core SYSTEM
    PRIVATE ${INIH_INCLUDE_DIR} ${FFTW_INCLUDE_DIR} ${CMINPACK_INCLUDE_DIR})

if(CAIRO_FOUND)
    target_sources(cellgpu_core
        PRIVATE src/render/cells.c src/render/labels.c src/render/movie.c src/render/page.c
                src/render/framing.c src/render/picture.c src/render/render.c src/render/walls.c)
    target_link_libraries(cellgpu_core PRIVATE PkgConfig::CAIRO)
else()
    target_sources(cellgpu_core PRIVATE src/render/absent.c)
endif()

if(SOLVERS_FOUND)
    target_sources(cellgpu_core PRIVATE src/response/solvers/eigen.c src/response/solvers/factor.c)
    target_include_directories(cellgpu_core SYSTEM PRIVATE ${CHOLMOD_INCLUDE_DIR} ${ARPACK_INCLUDE_DIR})
    target_link_libraries(cellgpu_core PRIVATE ${CHOLMOD_LIBRARY} ${ARPACK_LIBRARY} ${LAPACK_LIBRARY})
else()
    target_sources(cellgpu_core PRIVATE src/response/solvers/absent.c)
endif()

file(GLOB cli_sources CONFIGURE_DEPENDS src/cli/*.c)
add_library(cellgpu_cli OBJECT ${cli_sources})
target_link_libraries(cellgpu_cli PUBLIC cellgpu_core)
target_compile_definitions(cellgpu_cli
    PRIVATE CG_COMPILER="${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}")

add_executable(cellgpu)
target_link_libraries(cellgpu PRIVATE cellgpu_cli ${cuda_backend})

include(cmake/packaging.cmake)

if(CELLGPU_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
