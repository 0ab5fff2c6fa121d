# The tests use these two, whether or not the benchmarks are built.
file(GLOB reference CONFIGURE_DEPENDS reference/*.cpp)
add_library(isofront_reference STATIC ${reference})
target_include_directories(isofront_reference PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(isofront_reference PRIVATE OpenMP::OpenMP_CXX)

add_library(isofront_process STATIC measure.cpp process.cpp)
target_link_libraries(isofront_process PUBLIC isofront_cli)

if(NOT ISOFRONT_BENCH)
  return()
endif()

add_executable(isofront-peer peers/heat_method.cpp peers/main.cpp peers/mesh_arrays.cpp)
target_link_libraries(isofront-peer
  PRIVATE isofront_cli isofront_reference Eigen3::Eigen OpenMP::OpenMP_CXX)
configure_file(peers/potpourri.py ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/isofront-peer.py COPYONLY)

add_executable(isofront-bench
  bench.cpp json.cpp main.cpp plan.cpp plot.cpp results.cpp run_peers.cpp svg.cpp tables.cpp
  fixture.cpp)
target_link_libraries(isofront-bench PRIVATE isofront_process)
# It only waits for its children, and -O1 compiles faster.
target_compile_options(isofront-bench PRIVATE -O1)
add_dependencies(isofront-bench isofront isofront-peer)

add_executable(isofront-kernels-bench kernels/kernels_bench.cpp)
target_link_libraries(isofront-kernels-bench
  PRIVATE isofront_core PkgConfig::hwy benchmark::benchmark)
