# Finds what the library stands on. EXPRB_SUNDIALS_TARGETS lists the parts of SUNDIALS that it
# links, and that its users get with it.

# SUNDIALS' package accepts only its own major version, so the check is ours.
find_package(SUNDIALS REQUIRED CONFIG)
if(SUNDIALS_VERSION VERSION_LESS 6.4)
  message(FATAL_ERROR "exprb needs SUNDIALS 6.4 or later; ${SUNDIALS_DIR} has ${SUNDIALS_VERSION}")
endif()
message(STATUS "Using SUNDIALS ${SUNDIALS_VERSION} from ${SUNDIALS_DIR}")

# INSTALL_RPATH_USE_LINK_PATH leaves out folders inside the project, where an environment may lie.
cmake_path(IS_PREFIX PROJECT_SOURCE_DIR "${SUNDIALS_DIR}" NORMALIZE sundials_is_inside)
if(sundials_is_inside)
  get_filename_component(sundials_libraries ${SUNDIALS_DIR}/../.. ABSOLUTE) # from lib/cmake/sundials
  list(APPEND CMAKE_INSTALL_RPATH ${sundials_libraries})
endif()

set(EXPRB_SUNDIALS_TARGETS
  SUNDIALS::arkode
  SUNDIALS::nvecserial
  SUNDIALS::sunlinsolband
  SUNDIALS::sunlinsoldense
  SUNDIALS::sunlinsolklu
  SUNDIALS::sunmatrixband
  SUNDIALS::sunmatrixdense
  SUNDIALS::sunmatrixsparse)
if(TARGET SUNDIALS::core)
  list(APPEND EXPRB_SUNDIALS_TARGETS SUNDIALS::core)
endif()
foreach(target IN LISTS EXPRB_SUNDIALS_TARGETS)
  if(NOT TARGET ${target})
    message(FATAL_ERROR "exprb needs a SUNDIALS built with ARKODE and KLU; "
                        "the one in ${SUNDIALS_DIR} lacks ${target}")
  endif()
endforeach()

find_package(Eigen3 3.4 REQUIRED CONFIG)

if(EXPRB_ENABLE_OPENMP)
  find_package(OpenMP COMPONENTS CXX)
endif()
