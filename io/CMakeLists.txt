file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(isofront_io STATIC ${sources})

set(script ${PROJECT_SOURCE_DIR}/tools/cmake/epsg_units.py)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include)
execute_process(COMMAND_ERROR_IS_FATAL ANY
  COMMAND ${PYTHON_PROGRAM} ${script} ${PROJ_DATABASE} ${PROJECT_BINARY_DIR}/epsg_tables.inc)
configure_file(${PROJECT_BINARY_DIR}/epsg_tables.inc ${PROJECT_BINARY_DIR}/include COPYONLY)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script})

target_include_directories(isofront_io
  PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/core/include ${PROJECT_BINARY_DIR}/include)
target_include_directories(isofront_io SYSTEM PRIVATE ${FAST_FLOAT_INCLUDE_DIR} ${GEOTIFF_INCLUDE_DIR})
target_link_libraries(isofront_io
  PUBLIC fmt::fmt TBB::tbb
  PRIVATE Boost::iostreams PkgConfig::xxhash PkgConfig::zstd PNG::PNG
    EXPAT::EXPAT TIFF::TIFF ZLIB::ZLIB ${CMAKE_DL_LIBS})
