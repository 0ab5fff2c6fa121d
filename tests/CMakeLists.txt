find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
add_executable(isofront-tests ${sources})
target_link_libraries(isofront-tests
  PRIVATE isofront_core isofront_reference Boost::iostreams GTest::gmock GTest::gtest_main)
# The time limit only turns a hang into a failure.
gtest_discover_tests(isofront-tests DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 900)

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/fuzz/CMakeLists.txt)
  add_subdirectory(fuzz)
endif()
