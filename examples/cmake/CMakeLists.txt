# Runs zatile as a build step. docs/platforms.md has the commands.
cmake_minimum_required(VERSION 3.18)
project(layer LANGUAGES C ASM)

if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
  message(FATAL_ERROR "This example is for AArch64. To cross-compile, add -DCMAKE_TOOLCHAIN_FILE=aarch64-linux.cmake")
endif()

# This project's own zatile, or one on the PATH, or else the one that this example came with.
find_program(ZATILE NAMES zatile.cmd zatile HINTS "${PROJECT_SOURCE_DIR}/node_modules/.bin" NO_CMAKE_FIND_ROOT_PATH)
if(NOT ZATILE)
  set(ZATILE node "${PROJECT_SOURCE_DIR}/../../dist/cli.cjs")
endif()

# Compiles a .za file into a target, and puts its header on the include path. Further arguments go to zatile.
function(add_kernel target source)
  get_filename_component(path "${source}" ABSOLUTE)
  get_filename_component(name "${source}" NAME_WE)
  set(stem "${CMAKE_CURRENT_BINARY_DIR}/${name}")
  add_custom_command(
    OUTPUT "${stem}.S" "${stem}.h"
    COMMAND ${ZATILE} compile "${path}" -o "${stem}.S" ${ARGN}
    DEPENDS "${path}"
    VERBATIM)
  target_sources(${target} PRIVATE "${stem}.S" "${stem}.h")
  target_include_directories(${target} PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
endfunction()

find_package(Threads REQUIRED)
add_executable(layer main.c)
target_link_libraries(layer PRIVATE Threads::Threads)
# With --inst, even an assembler that has never heard of SME takes the file.
add_kernel(layer layer.za --inst)
