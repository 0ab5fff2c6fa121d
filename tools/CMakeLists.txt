# All of the command but its `main`. The benchmarks and the tests share it.
file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
add_library(isofront_cli STATIC ${sources})
target_compile_definitions(isofront_cli PRIVATE ISOFRONT_VERSION="${PROJECT_VERSION}")
target_link_libraries(isofront_cli PUBLIC isofront_core CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(isofront cli/main.cpp)
target_link_libraries(isofront PRIVATE isofront_cli)
# Every library that is loaded counts against --memory.
target_link_options(isofront PRIVATE LINKER:--as-needed)
# Nothing in these is hot. Built for size, they compile in half the time and take fewer pages.
set_source_files_properties(cli/arguments.cpp cli/json.cpp PROPERTIES COMPILE_OPTIONS -Os)
