execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET)
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "nanobind is missing. Install it with:\n  ${Python_EXECUTABLE} -m pip install nanobind")
endif()

nanobind_add_module(_native NB_SUPPRESS_WARNINGS
  call.cpp files.cpp lifetime.cpp module.cpp options.cpp queries.cpp results.cpp)
target_compile_definitions(_native PRIVATE ISOFRONT_VERSION="${PROJECT_VERSION}")
target_link_libraries(_native PRIVATE isofront_core)
target_link_options(_native PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)

if(SKBUILD)
  install(TARGETS _native LIBRARY DESTINATION isofront)
  install(TARGETS isofront RUNTIME DESTINATION ${SKBUILD_SCRIPTS_DIR})
  return()
endif()

# With build/python on PYTHONPATH, the package runs from the build tree.
set(package ${PROJECT_BINARY_DIR}/python/isofront)
set_target_properties(_native PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package})
file(MAKE_DIRECTORY ${package})
file(GLOB modules CONFIGURE_DEPENDS isofront/*.py)
foreach(module ${modules})
  cmake_path(GET module FILENAME name)
  file(CREATE_LINK ${module} ${package}/${name} SYMBOLIC)
endforeach()
