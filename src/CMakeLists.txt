# One set of objects serves the library, shared or static, and the tests of its internals.
add_library(exprb_objects OBJECT)
set_target_properties(exprb_objects PROPERTIES
  POSITION_INDEPENDENT_CODE ON
  C_VISIBILITY_PRESET hidden
  CXX_VISIBILITY_PRESET hidden
  VISIBILITY_INLINES_HIDDEN ON
  UNITY_BUILD_MODE GROUP)
target_include_directories(exprb_objects PUBLIC . ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(exprb_objects PUBLIC ${EXPRB_SUNDIALS_TARGETS} Eigen3::Eigen)
# Threads are started only where the user asks for them.
target_compile_definitions(exprb_objects PUBLIC EIGEN_DONT_PARALLELIZE)
# A SUNDIALS 7 built with MPI includes mpi.h, whose C++ bindings a C program would not link.
target_compile_definitions(exprb_objects PUBLIC OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)

# What the objects need at link time that a C or Fortran compiler does not add by itself.
set(runtime_libraries ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(REMOVE_ITEM runtime_libraries ${CMAKE_C_IMPLICIT_LINK_LIBRARIES})
if(EXPRB_ENABLE_OPENMP AND OpenMP_CXX_FOUND)
  target_link_libraries(exprb_objects PUBLIC OpenMP::OpenMP_CXX)
  list(APPEND runtime_libraries ${OpenMP_CXX_LIBRARIES})
else()
  target_compile_options(exprb_objects PUBLIC -fopenmp-simd -Wno-unknown-pragmas)
endif()

add_library(exprb $<TARGET_OBJECTS:exprb_objects>)
add_library(exprb::exprb ALIAS exprb)
set_target_properties(exprb PROPERTIES
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}
  INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(exprb PUBLIC
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
# Only the C++ header needs Eigen, so the installed package adds it where it is found.
target_link_libraries(exprb
  PUBLIC ${EXPRB_SUNDIALS_TARGETS} m
  INTERFACE $<BUILD_INTERFACE:Eigen3::Eigen>
  PRIVATE ${runtime_libraries})

if(BUILD_SHARED_LIBS AND NOT APPLE)
  set(version_script ${PROJECT_SOURCE_DIR}/cmake/exprb.map)
  target_link_options(exprb PRIVATE LINKER:--version-script=${version_script})
  set_target_properties(exprb PROPERTIES LINK_DEPENDS ${version_script})
endif()

install(TARGETS exprb EXPORT exprbTargets)
exprb_install_pkg_config(exprb
  DESCRIPTION "${PROJECT_DESCRIPTION}"
  CFLAGS "-I\${includedir}"
  LIBS "-L\${libdir}" "-Wl,-rpath,\${libdir}" -lexprb
  USES ${EXPRB_SUNDIALS_TARGETS} Eigen3::Eigen m
  USES_IF_STATIC ${runtime_libraries})

foreach(layer support linalg phi problem method driver grid)
  file(GLOB_RECURSE layer_sources CONFIGURE_DEPENDS ${layer}/*.cpp)
  target_sources(exprb_objects PRIVATE ${layer_sources})
endforeach()
add_subdirectory(api)

# All that is installed.
add_custom_target(exprb_libraries DEPENDS exprb)
if(TARGET exprb_run)
  add_dependencies(exprb_libraries exprb_run)
endif()
if(EXPRB_WITH_FORTRAN)
  add_subdirectory(fortran)
  add_dependencies(exprb_libraries exprb_fortran)
endif()

# A unity build compiles each folder as one file.
get_target_property(sources exprb_objects SOURCES)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME layer)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${layer})
endforeach()
