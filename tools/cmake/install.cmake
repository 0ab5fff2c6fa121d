# What `cmake --install` and `cpack` deliver: the command, a shared library that exports the public
# API alone, its one header, and the files for find_package(isofront).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

# <isofront/isofront.h> is these headers joined, without their includes of each other.
set(public_headers io/error.h core/isofront.h core/render/render.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${public_headers})
set(includes "")
set(declarations "")
foreach(header ${public_headers})
  file(READ ${header} text)
  string(REGEX MATCHALL "#include <[^>]+>\n" found "${text}")
  list(APPEND includes ${found})
  string(REGEX MATCH "\nnamespace isofront {\n(.*)\n}  // namespace isofront" found "${text}")
  string(APPEND declarations "${CMAKE_MATCH_1}")
endforeach()
list(REMOVE_DUPLICATES includes)
list(SORT includes)
list(JOIN includes "" includes)
file(READ core/isofront.h text)
string(REGEX MATCH "^(//[^\n]*\n)+" opening "${text}")
file(CONFIGURE OUTPUT include/isofront/isofront.h @ONLY CONTENT
  "@opening@#pragma once\n\n@includes@\nnamespace isofront {\n@declarations@\n}  // namespace isofront\n")

# The exports are that header's functions, and its classes' type information, by mangled name.
set(exports "")
string(REGEX MATCHALL "\n(class [A-Za-z]+|[A-Za-z][^\n(]* [a-z_]+\\()" names "${declarations}")
foreach(declaration ${names})
  string(REGEX MATCH "([A-Za-z_]+)(\\(?)$" found "${declaration}")
  string(LENGTH ${CMAKE_MATCH_1} length)
  if(CMAKE_MATCH_2)
    string(APPEND exports "    _ZN8isofront${length}${CMAKE_MATCH_1}[BE]*;\n")
  else()
    string(APPEND exports "    _ZT[ISV]N8isofront${length}${CMAKE_MATCH_1}E;\n")
  endif()
endforeach()
set(export_map ${PROJECT_BINARY_DIR}/exports.map)
file(CONFIGURE OUTPUT ${export_map} @ONLY CONTENT "{\n  global:\n@exports@  local: *;\n};\n")

add_library(isofront_library SHARED $<TARGET_OBJECTS:isofront_core>)
add_library(isofront::isofront ALIAS isofront_library)
target_compile_features(isofront_library PUBLIC cxx_std_20)
target_include_directories(isofront_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(isofront_library PRIVATE isofront_core)
target_link_options(isofront_library
  PRIVATE LINKER:--version-script=${export_map},--no-undefined,--as-needed)
# Before 1.0, every minor version may change the layout of the options.
set_target_properties(isofront_library PROPERTIES
  OUTPUT_NAME isofront EXPORT_NAME isofront LINKER_LANGUAGE CXX LINK_DEPENDS ${export_map}
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/isofront)
write_basic_package_version_file(isofront-config-version.cmake COMPATIBILITY SameMinorVersion)
install(TARGETS isofront)
install(TARGETS isofront_library EXPORT isofront)
install(EXPORT isofront NAMESPACE isofront:: FILE isofront-config.cmake DESTINATION ${config_folder})
install(FILES ${PROJECT_BINARY_DIR}/isofront-config-version.cmake DESTINATION ${config_folder})
install(DIRECTORY ${PROJECT_BINARY_DIR}/include/isofront TYPE INCLUDE)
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
