# What `cmake --install` and `cpack` deliver: the command, a shared library that exports the public
# API alone, its headers, and the files for find_package(isofront).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

add_library(isofront_library SHARED $<TARGET_OBJECTS:isofront_core>)
add_library(isofront::isofront ALIAS isofront_library)
target_compile_features(isofront_library PUBLIC cxx_std_20)
target_include_directories(isofront_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/core/include>
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(isofront_library PRIVATE isofront_core)
target_link_options(isofront_library PRIVATE LINKER:--no-undefined,--as-needed)
# Before 1.0, every minor version may change the layout of the options.
set_target_properties(isofront_library PROPERTIES
  OUTPUT_NAME isofront EXPORT_NAME isofront LINKER_LANGUAGE CXX
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/isofront)
write_basic_package_version_file(isofront-config-version.cmake COMPATIBILITY SameMinorVersion)
install(TARGETS isofront)
install(TARGETS isofront_library EXPORT isofront)
install(EXPORT isofront NAMESPACE isofront:: FILE isofront-config.cmake DESTINATION ${config_folder})
install(FILES ${PROJECT_BINARY_DIR}/isofront-config-version.cmake DESTINATION ${config_folder})
install(DIRECTORY core/include/isofront TYPE INCLUDE)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The isofront developers" CACHE STRING "The .deb's maintainer")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/dist)
set(CPACK_PACKAGE_DESCRIPTION "The isofront command, and the C++ library with its header and CMake files.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
file(CONFIGURE OUTPUT triggers CONTENT "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/triggers)
include(CPack)
