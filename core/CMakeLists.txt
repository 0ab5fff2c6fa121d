file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(isofront_core STATIC ${sources})
# OpenMP gives the product its simd loops only: TBB owns every thread.
target_compile_options(isofront_core PRIVATE -fopenmp-simd)
target_link_libraries(isofront_core
  PUBLIC isofront_io
  PRIVATE PkgConfig::hwy)
