# What `cmake --install` and `cpack` deliver: the command, a shared library that exports the public
# API alone, its headers, and the files for find_package(isofront).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set_target_properties(isofront_library PROPERTIES EXCLUDE_FROM_ALL OFF)
target_include_directories(isofront_library INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/isofront)
write_basic_package_version_file(isofront-config-version.cmake COMPATIBILITY SameMinorVersion)
install(TARGETS isofront)
install(TARGETS isofront_library EXPORT isofront)
install(EXPORT isofront NAMESPACE isofront:: FILE isofront-config.cmake DESTINATION ${config_folder})
install(FILES ${PROJECT_BINARY_DIR}/isofront-config-version.cmake DESTINATION ${config_folder})
install(DIRECTORY core/include/isofront TYPE INCLUDE)
install(FILES ${PROJECT_BINARY_DIR}/include/isofront/export.h
  DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/isofront)
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR} RENAME copyright)
# The licences of what is compiled in, where the system keeps them as Debian does.
foreach(package fonts-dejavu-core libcli11-dev libfast-float-dev libstb-dev nlohmann-json3-dev
    proj-data)
  install(FILES /usr/share/doc/${package}/copyright
    DESTINATION ${CMAKE_INSTALL_DOCDIR}/licenses RENAME ${package} OPTIONAL)
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The isofront developers" CACHE STRING "The .deb's maintainer")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR}/dist)
set(CPACK_PACKAGE_DESCRIPTION "The isofront command, and the C++ library with its headers and CMake files.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libgeotiff5)  # It is loaded on demand, so no scan finds it.
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
file(CONFIGURE OUTPUT triggers CONTENT "activate-noawait ldconfig\n")
set(CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${PROJECT_BINARY_DIR}/triggers)
include(CPack)
