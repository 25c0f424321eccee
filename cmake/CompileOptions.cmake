include(CheckCXXCompilerFlag)

# -Wpsabi only says that 64-byte vectors are passed in memory where there is no AVX-512.
set(bifikin_flags -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wno-psabi
                  -fno-math-errno -fno-trapping-math -fno-semantic-interposition)
# Clang warns of each `omp simd` loop that it leaves scalar, which is no fault of the code.
if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  list(APPEND bifikin_flags -Wno-pass-failed)
endif()
# A project that includes this one may have no build type, and so no optimisation.
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  list(APPEND bifikin_flags -O3 -DNDEBUG)
endif()
if(BIFIKIN_WERROR)
  list(APPEND bifikin_flags -Werror)
endif()
set(bifikin_tuning "")
if(NOT BIFIKIN_PORTABLE)
  foreach(flag -march=native -mprefer-vector-width=512)
    string(MAKE_C_IDENTIFIER "bifikin_has${flag}" supported)
    check_cxx_compiler_flag(${flag} ${supported})
    if(${supported})
      list(APPEND bifikin_tuning ${flag})
    endif()
  endforeach()
endif()

function(bifikin_compile_options target)
  target_compile_options(${target} PRIVATE ${bifikin_flags} ${bifikin_tuning})
  if(BIFIKIN_SANITIZE)
    target_compile_options(${target} PRIVATE -O1 -g1 -UNDEBUG -D_GLIBCXX_ASSERTIONS
                           -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
endfunction()
