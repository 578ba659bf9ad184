# Development builds, through cmake-js (see scripts/build.mjs). Installs use binding.gyp.
cmake_minimum_required(VERSION 3.18)
project(symplect C CXX)

option(SYMPLECT_WERROR "Treat warnings as errors" OFF)
option(SYMPLECT_PEERS "Also build the benchmarks' binding to SLICOT and LAPACK" OFF)
set(SYMPLECT_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined")

set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
find_package(Threads REQUIRED)

function(add_addon name)
  add_library(${name} SHARED ${ARGN} ${CMAKE_JS_SRC})
  set_target_properties(${name} PROPERTIES PREFIX "" SUFFIX ".node")
  target_include_directories(${name} SYSTEM PRIVATE ${CMAKE_JS_INC})
  target_compile_definitions(${name} PRIVATE NAPI_VERSION=8 NAPI_DISABLE_CPP_EXCEPTIONS
                                             NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
  target_link_libraries(${name} PRIVATE ${CMAKE_JS_LIB} Threads::Threads)
endfunction()

# The same list as scripts/sources.mjs gives to binding.gyp.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS native/*.c native/*.cc)
add_addon(symplect ${sources})
target_include_directories(symplect PRIVATE native)

if(MSVC)
  target_compile_options(symplect PRIVATE /utf-8)
else()
  # Only the kernels fuse multiplications and additions, and they say so.
  target_compile_options(symplect PRIVATE -fno-math-errno -ffp-contract=off -Wall -Wextra -Wshadow
                                          -Wvla $<$<COMPILE_LANGUAGE:C>:-Wmissing-prototypes>)
  if(SYMPLECT_WERROR)
    target_compile_options(symplect PRIVATE -Werror)
  endif()
endif()

if(SYMPLECT_SANITIZE)
  target_compile_definitions(symplect PRIVATE SYMPLECT_SANITIZED)
  target_compile_options(symplect PRIVATE -O1 -g1 -fsanitize=${SYMPLECT_SANITIZE}
                                          -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_link_options(symplect PRIVATE -fsanitize=${SYMPLECT_SANITIZE})
endif()

if(SYMPLECT_PEERS)
  add_addon(peers bench/peers.cc)
  target_link_libraries(peers PRIVATE ${CMAKE_DL_LIBS})
  # Apart from the addon, which node-gyp-build takes to be the only one in its folder.
  set_target_properties(peers PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/peers)
endif()
