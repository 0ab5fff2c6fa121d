file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(isofront_io STATIC ${sources})
target_include_directories(isofront_io
  PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core/include ${PROJECT_BINARY_DIR}/include)
target_include_directories(isofront_io SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR})
target_link_libraries(isofront_io
  PUBLIC fmt::fmt TBB::tbb
  PRIVATE Boost::iostreams PkgConfig::xxhash PkgConfig::zstd PNG::PNG)
