cmake_minimum_required(VERSION 3.21...3.31)
project(exprb
  VERSION 0.2.0
  DESCRIPTION "Exponential Rosenbrock time stepping for SUNDIALS, without order reduction"
  LANGUAGES C CXX)

option(EXPRB_ENABLE_OPENMP "Use OpenMP threads if the compiler has them" ON)
set(EXPRB_ENABLE_FORTRAN AUTO CACHE STRING "Build the Fortran modules: ON, OFF or AUTO")
option(EXPRB_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)
set(EXPRB_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_SHARED_LIBS "Build a shared library rather than a static one" ON)
  option(BUILD_TESTING "Build the tests, which need GoogleTest" ON)
  option(EXPRB_BUILD_EXAMPLES "Build the examples" ON)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

include(GNUInstallDirs)
include(cmake/CompilerSettings.cmake)
include(cmake/Dependencies.cmake)
include(cmake/Fortran.cmake)
include(cmake/PkgConfig.cmake)
include(cmake/Programs.cmake)

add_subdirectory(src)
include(cmake/Install.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Packaging.cmake)
endif()

if((PROJECT_IS_TOP_LEVEL AND BUILD_TESTING) OR EXPRB_BUILD_EXAMPLES)
  include(cmake/Mpi.cmake)
endif()
if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
if(EXPRB_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
