include(ScanArkode.cmake)
set(generated ${PROJECT_BINARY_DIR}/include)
exprb_scan_arkode(${generated}/exprb/arkode_names.h ${CMAKE_CURRENT_BINARY_DIR}/arkode_functions.inc)

target_sources(exprb_objects PRIVATE adapters.cpp aliases.cpp hooks.cpp options.cpp)
target_include_directories(exprb_objects SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

# Objects that define ARKODE's functions, for programs that may have no C++ runtime.
function(exprb_add_interception target source)
  add_library(${target} OBJECT EXCLUDE_FROM_ALL ${source})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON UNITY_BUILD OFF)
  target_compile_options(${target} PRIVATE -fno-exceptions -funwind-tables)
  target_compile_definitions(${target} PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/src)
  target_include_directories(${target} SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/src/api/arkode)
  target_link_libraries(${target} PRIVATE SUNDIALS::arkode)
  exprb_compile_cheaply(${target})
endfunction()

exprb_add_interception(exprb_interception interception.cpp)
if(BUILD_SHARED_LIBS AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_subdirectory(preload)
endif()

# A forced include cannot lose to SUNDIALS' headers by the order of -I flags, as a shadow header can.
add_library(exprb_arkode INTERFACE)
add_library(exprb::arkode ALIAS exprb_arkode)
set_target_properties(exprb_arkode PROPERTIES EXPORT_NAME arkode)
target_link_libraries(exprb_arkode INTERFACE exprb)
target_include_directories(exprb_arkode INTERFACE $<BUILD_INTERFACE:${generated}>)
target_compile_options(exprb_arkode INTERFACE
  $<$<COMPILE_LANGUAGE:C,CXX>:-includeexprb/arkode_names.h>)

install(FILES ${generated}/exprb/arkode_names.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/exprb)
install(TARGETS exprb_arkode EXPORT exprbTargets)
exprb_install_pkg_config(exprb-arkode
  DESCRIPTION "Runs an unmodified ARKStep or ERKStep program on exprb"
  REQUIRES exprb
  CFLAGS -includeexprb/arkode_names.h)
