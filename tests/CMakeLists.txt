find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(isofront_test_support STATIC ${support})
target_link_libraries(isofront_test_support
  PUBLIC isofront_core isofront_reference Boost::iostreams GTest::gmock GTest::gtest_main)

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

# The programs' tests are a program of their own, so that work on the library need not build them.
file(GLOB_RECURSE library_tests CONFIGURE_DEPENDS *_test.cpp)
file(GLOB program_tests CONFIGURE_DEPENDS tools/*_test.cpp bench/measure_test.cpp)
set(bench_test ${CMAKE_CURRENT_SOURCE_DIR}/bench/bench_command_test.cpp)
list(REMOVE_ITEM library_tests ${program_tests} ${bench_test})
add_test_program(isofront-tests ${library_tests})
target_link_libraries(isofront-tests PRIVATE PkgConfig::hwy)
target_compile_definitions(isofront-tests PRIVATE ISOFRONT_TEST_DATA="${CMAKE_CURRENT_SOURCE_DIR}/data")

add_test_program(isofront-command-tests ${program_tests})
target_link_libraries(isofront-command-tests PRIVATE isofront_process)
target_compile_definitions(isofront-command-tests PRIVATE ISOFRONT_PROGRAM="$<TARGET_FILE:isofront>")
add_dependencies(isofront-command-tests isofront)
if(ISOFRONT_BENCH)
  target_sources(isofront-command-tests PRIVATE ${bench_test})
  target_compile_definitions(isofront-command-tests
    PRIVATE ISOFRONT_BENCH_PROGRAM="$<TARGET_FILE:isofront-bench>")
  add_dependencies(isofront-command-tests isofront-bench)
endif()

add_subdirectory(fuzz)
