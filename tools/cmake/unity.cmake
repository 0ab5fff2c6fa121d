# Most of the time that a compiler or clang-tidy takes over a source goes into headers and templates
# that its neighbours use too. So each folder such as core/solve/, with its subfolders, is compiled
# as one unity batch, and the private names of its sources must differ.

# These cannot share a batch: Highway includes a kernel once per instruction set, and every fuzzer
# defines the same entry point.
set(stand_alone "^(core/kernels|tests/fuzz)/")

function(group_sources target)
  get_target_property(folder ${target} SOURCE_DIR)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source ${sources})
    cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${folder})
    cmake_path(RELATIVE_PATH source BASE_DIRECTORY ${PROJECT_SOURCE_DIR} OUTPUT_VARIABLE group)
    if(NOT group MATCHES ${stand_alone})
      cmake_path(GET group PARENT_PATH group)
      string(REGEX MATCH "^[^/]+(/[^/]+)?" group ${group})
    endif()
    string(MAKE_C_IDENTIFIER ${group} group)
    set_source_files_properties(${source} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
endfunction()

if(ISOFRONT_UNITY)
  get_directory_property(folders SUBDIRECTORIES)
  list(FILTER folders EXCLUDE REGEX "/tools/python$")
  foreach(folder ${folders})
    get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
    foreach(target ${targets})
      group_sources(${target})
    endforeach()
  endforeach()
endif()

# A target that is never built: tools/lint.sh reads its batches, which hold every source.
if(ISOFRONT_LINT)
  file(GLOB_RECURSE sources bench/*.cpp core/*.cpp io/*.cpp tests/*.cpp tools/*.cpp)
  add_library(lint_sources OBJECT EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(lint_sources PRIVATE isofront_cli isofront_test_support nanobind-static
    benchmark::benchmark Eigen3::Eigen PkgConfig::hwy PkgConfig::xxhash PkgConfig::zstd)
  target_include_directories(lint_sources SYSTEM PRIVATE ${STB_INCLUDE_DIR} ${GEOTIFF_INCLUDE_DIR})
  foreach(macro BENCH_PROGRAM FONT_FILE PROGRAM TEST_DATA VERSION)
    target_compile_definitions(lint_sources PRIVATE ISOFRONT_${macro}="${macro}")
  endforeach()
  group_sources(lint_sources)
endif()
