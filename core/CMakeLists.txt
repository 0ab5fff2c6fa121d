file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(isofront_core STATIC ${sources})
# OpenMP gives the product its simd loops only: TBB owns every thread that computes.
target_compile_options(isofront_core PRIVATE -fopenmp-simd -fno-trapping-math)
# Kernels are built for AVX-512, AVX2 and the portable path (NEON on ARM), and chosen at run time.
target_compile_definitions(isofront_core PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")
target_include_directories(isofront_core SYSTEM PRIVATE ${STB_INCLUDE_DIR})
set_source_files_properties(render/font_data.cpp PROPERTIES
  COMPILE_DEFINITIONS ISOFRONT_FONT_FILE="${ISOFRONT_FONT_FILE}" OBJECT_DEPENDS ${ISOFRONT_FONT_FILE})
target_link_libraries(isofront_core
  PUBLIC isofront_io
  PRIVATE PkgConfig::hwy)

# libisofront.so exports what the public headers mark with ISOFRONT_EXPORT, and nothing else.
add_library(isofront_library SHARED EXCLUDE_FROM_ALL $<TARGET_OBJECTS:isofront_core>)
add_library(isofront::isofront ALIAS isofront_library)
target_compile_features(isofront_library PUBLIC cxx_std_20)
target_include_directories(isofront_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include>)
target_link_libraries(isofront_library PRIVATE isofront_core)
target_link_options(isofront_library PRIVATE
  LINKER:--version-script=${PROJECT_SOURCE_DIR}/tools/cmake/exports.map,--no-undefined,--as-needed)
# Before 1.0, every minor version may change the layout of the options.
set_target_properties(isofront_library PROPERTIES
  OUTPUT_NAME isofront EXPORT_NAME isofront LINKER_LANGUAGE CXX
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
include(GenerateExportHeader)
generate_export_header(isofront_library BASE_NAME isofront
  EXPORT_FILE_NAME ${PROJECT_BINARY_DIR}/include/isofront/export.h)
