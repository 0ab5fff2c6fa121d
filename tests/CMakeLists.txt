include(GoogleTest)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(isofront_test_support STATIC ${support})
target_link_libraries(isofront_test_support
  PUBLIC isofront_core isofront_reference Boost::iostreams PNG::PNG GTest::gmock GTest::gtest_main)

function(add_test_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE isofront_test_support)
  # The time goes into the code under test, and the tests compile twice as fast unoptimised.
  target_compile_options(${name} PRIVATE -O0)
  # The time limit only turns a hang into a failure. The oracle's threads must not spin at their
  # barriers while another test has a core.
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES TIMEOUT 900 ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

set(ISOFRONT_TEST_FILES "" CACHE STRING "Build only these test sources, such as tests/io/fields/lists_test.cpp")
if(ISOFRONT_TEST_FILES)
  list(TRANSFORM ISOFRONT_TEST_FILES PREPEND ${PROJECT_SOURCE_DIR}/ REGEX "^[^/]" OUTPUT_VARIABLE tests)
else()
  file(GLOB_RECURSE tests CONFIGURE_DEPENDS *_test.cpp)
endif()
if(NOT ISOFRONT_BENCH)
  list(FILTER tests EXCLUDE REGEX "/bench_command_test\\.cpp$")
endif()

# The programs' tests are a program of their own, so that work on the library need not build them.
set(of_programs "/tests/(tools/.*|bench/measure_test\\.cpp|bench/bench_command_test\\.cpp)$")
set(library_tests ${tests})
set(program_tests ${tests})
list(FILTER library_tests EXCLUDE REGEX ${of_programs})
list(FILTER program_tests INCLUDE REGEX ${of_programs})

if(library_tests)
  add_test_program(isofront-tests ${library_tests})
  target_link_libraries(isofront-tests PRIVATE PkgConfig::hwy)
  target_compile_definitions(isofront-tests
    PRIVATE ISOFRONT_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")
endif()

if(program_tests)
  add_test_program(isofront-command-tests ${program_tests})
  target_link_libraries(isofront-command-tests PRIVATE isofront_process)
  target_compile_definitions(isofront-command-tests
    PRIVATE ISOFRONT_PROGRAM="$<TARGET_FILE:isofront>")
  add_dependencies(isofront-command-tests isofront)
  if(ISOFRONT_BENCH)
    target_compile_definitions(isofront-command-tests
      PRIVATE ISOFRONT_BENCH_PROGRAM="$<TARGET_FILE:isofront-bench>")
    add_dependencies(isofront-command-tests isofront-bench)
  endif()
endif()

# The pager and the scheduler under the thread sanitizer. All the code that they run is compiled
# again for it, which is why it is kept small.
set(raced core/runtime io/blocks io/memory io/system)
list(TRANSFORM raced REPLACE "(.+)" "${PROJECT_SOURCE_DIR}/\\1/*.cpp")
file(GLOB raced CONFIGURE_DEPENDS ${raced})
add_executable(isofront-race-tests EXCLUDE_FROM_ALL
  ${raced} core/runtime/scheduler_test.cpp io/blocks/pager_test.cpp)
target_compile_options(isofront-race-tests PRIVATE -fsanitize=thread -O0 -g1)
target_link_options(isofront-race-tests PRIVATE -fsanitize=thread)
target_include_directories(isofront-race-tests
  PRIVATE $<TARGET_PROPERTY:isofront_io,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(isofront-race-tests PRIVATE Boost::iostreams fmt::fmt GTest::gmock
  GTest::gtest_main PkgConfig::xxhash PkgConfig::zstd TBB::tbb)

add_subdirectory(fuzz)
