find_package(GTest REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
add_executable(isofront-tests ${sources})
target_link_libraries(isofront-tests PRIVATE isofront_core GTest::gmock GTest::gtest_main)
gtest_discover_tests(isofront-tests DISCOVERY_MODE PRE_TEST)
