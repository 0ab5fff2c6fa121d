file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(isofront_core STATIC ${sources})
# OpenMP gives the product its simd loops only: TBB owns every thread.
target_compile_options(isofront_core PRIVATE -fopenmp-simd -fno-trapping-math)
# Kernels are built for AVX-512, AVX2 and the portable path (NEON on ARM), and chosen at run time.
target_compile_definitions(isofront_core PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
target_link_libraries(isofront_core
  PUBLIC isofront_io
  PRIVATE PkgConfig::hwy)
