add_library(cellgpu_flags INTERFACE)
target_include_directories(cellgpu_flags INTERFACE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR})
target_include_directories(cellgpu_flags SYSTEM INTERFACE ${RANDOM123_INCLUDE_DIR})
target_compile_definitions(cellgpu_flags INTERFACE $<$<COMPILE_LANGUAGE:C>:_GNU_SOURCE>)
target_link_libraries(cellgpu_flags INTERFACE OpenMP::OpenMP_C)

# The same bits everywhere need every operation rounded as it is written. These flags come after
# the user's own, so they hold even under -ffast-math.
set(exact_arithmetic -fno-fast-math -ffp-contract=off)
set(c_flags ${exact_arithmetic} -fno-math-errno -fno-trapping-math -fno-strict-aliasing
    -Wall -Wextra -Wshadow -Wformat=2 -Wno-format-nonliteral -Wstrict-prototypes
    -Wmissing-prototypes -Wno-missing-field-initializers)
if(CMAKE_C_COMPILER_ID MATCHES Clang)
    # "omp simd" is only a hint, and Clang warns wherever it does not take it.
    list(APPEND c_flags -Wno-pass-failed)
endif()
set(cxx_flags ${exact_arithmetic} -fno-strict-aliasing -Wall -Wextra -Wno-missing-field-initializers)
# nvcc reports a call that it compiles to NaN with a mere warning, so here all are errors.
set(cuda_flags --fmad=false --prec-div=true --prec-sqrt=true --ftz=false -Werror=all-warnings
    -Wno-deprecated-gpu-targets --threads=0)
if(CELLGPU_WERROR)
    list(APPEND c_flags -Werror)
    list(APPEND cxx_flags -Werror)
    list(APPEND cuda_flags -Xptxas=--warn-on-spills)
endif()
target_compile_options(cellgpu_flags INTERFACE
    "$<$<COMPILE_LANGUAGE:C>:${c_flags}>"
    "$<$<COMPILE_LANGUAGE:CXX>:${cxx_flags}>"
    "$<$<COMPILE_LANGUAGE:CUDA>:${cuda_flags}>")

if(CELLGPU_TESTS)
    target_compile_options(cellgpu_flags INTERFACE $<$<COMPILE_LANGUAGE:C,CXX>:-UNDEBUG>)
endif()

if(CELLGPU_SANITIZE)
    set(sanitize -fsanitize=${CELLGPU_SANITIZE} -fno-sanitize-recover=all)
    target_compile_options(cellgpu_flags INTERFACE ${sanitize} -O1 -g1 -fno-omit-frame-pointer)
    target_compile_definitions(cellgpu_flags INTERFACE CG_QUICK_BUILD)
    target_link_options(cellgpu_flags INTERFACE ${sanitize})
endif()
