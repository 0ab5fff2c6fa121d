# Most of the time that a compiler or clang-tidy takes over a source goes into headers and
# templates that its neighbours use too. So both can be given groups of sources as one.
if(NOT ISOFRONT_UNITY AND NOT ISOFRONT_LINT)
  return()
endif()
find_package(Python QUIET COMPONENTS Interpreter)
require(python3 Python_Interpreter_FOUND)
report_missing()

function(group_sources target largest_group)
  get_target_property(folder ${target} SOURCE_DIR)
  get_target_property(sources ${target} SOURCES)
  list(TRANSFORM sources PREPEND ${folder}/ REGEX "^[^/]")
  execute_process(
    COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/unity_groups.py ${largest_group} ${sources}
    OUTPUT_VARIABLE groups OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  foreach(source group IN ZIP_LISTS sources groups)
    set_source_files_properties(${source} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
endfunction()

# Larger groups would save little, and leave cores idle at the end.
if(ISOFRONT_UNITY)
  get_directory_property(folders SUBDIRECTORIES)
  list(FILTER folders EXCLUDE REGEX "/tools/python$")
  foreach(folder ${folders})
    get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
    foreach(target ${targets})
      group_sources(${target} 16)
    endforeach()
  endforeach()
endif()

# Targets that are never built: tools/lint.sh reads their groups, which hold every source.
function(add_lint_target name)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB_RECURSE sources ${patterns})
  add_library(${name} OBJECT EXCLUDE_FROM_ALL ${sources})
  target_link_libraries(${name} PRIVATE isofront_cli isofront_test_support nanobind-static
    benchmark::benchmark Eigen3::Eigen PkgConfig::hwy PkgConfig::xxhash PkgConfig::zstd)
  foreach(macro BENCH_PROGRAM PROGRAM TEST_DATA VERSION)
    target_compile_definitions(${name} PRIVATE ISOFRONT_${macro}="${macro}")
  endforeach()
  group_sources(${name} 40)
endfunction()

if(ISOFRONT_LINT)
  add_lint_target(lint_library core io)
  add_lint_target(lint_programs bench tools)
  add_lint_target(lint_tests tests)
endif()
