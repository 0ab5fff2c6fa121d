add_library(isofront_reference STATIC edge_solver.cpp)
target_include_directories(isofront_reference PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(isofront_reference PRIVATE OpenMP::OpenMP_CXX)
