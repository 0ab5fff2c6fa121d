find_package(CLI11 REQUIRED)

# What the command shares with the benchmarks and the tests.
add_library(isofront_cli STATIC
  comparison.cpp console.cpp json.cpp paths.cpp resident.cpp signals.cpp summary.cpp values.cpp)
target_link_libraries(isofront_cli PUBLIC isofront_core CLI11::CLI11 nlohmann_json::nlohmann_json)

add_executable(isofront arguments.cpp commands.cpp main.cpp)
target_compile_definitions(isofront PRIVATE ISOFRONT_VERSION="${PROJECT_VERSION}")
target_link_libraries(isofront PRIVATE isofront_cli)
# Every library that is loaded counts against --memory.
target_link_options(isofront PRIVATE LINKER:--as-needed)
# Nothing in these is hot. Built for size, they compile in half the time and take fewer pages.
set_source_files_properties(arguments.cpp json.cpp PROPERTIES COMPILE_OPTIONS -Os)

install(TARGETS isofront)
