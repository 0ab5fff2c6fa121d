# Most of a source's compile time goes into headers and templates that its neighbours use too. So
# the targets of the folders in ISOFRONT_UNITY compile groups of sources as one.
if(NOT ISOFRONT_UNITY)
  return()
endif()
find_package(Python QUIET COMPONENTS Interpreter)
require(python3 Python_Interpreter_FOUND)
report_missing()

foreach(folder ${ISOFRONT_UNITY})
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  foreach(target ${targets})
    get_target_property(sources ${target} SOURCES)
    list(TRANSFORM sources PREPEND ${PROJECT_SOURCE_DIR}/${folder}/ REGEX "^[^/]")
    execute_process(COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/unity_groups.py ${sources}
      OUTPUT_VARIABLE groups OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    foreach(source group IN ZIP_LISTS sources groups)
      if(NOT group STREQUAL "alone")
        set_source_files_properties(${source} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
      endif()
    endforeach()
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP
      UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  endforeach()
endforeach()
