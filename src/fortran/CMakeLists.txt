include(Bindings.cmake)
exprb_write_bindings(fexprb_mod.f90.in fexprb_mod.f90)

# Always an archive: only what is in the program itself intercepts ARKODE's functions whatever the
# order of the libraries, and a program that does not use fexprb_arkstep_mod leaves that part out.
add_library(exprb_fortran STATIC
  fexprb_support_mod.F90 ${CMAKE_CURRENT_BINARY_DIR}/fexprb_mod.f90 fexprb_arkstep_mod.f90
  $<TARGET_OBJECTS:exprb_interception>)
add_library(exprb::fortran ALIAS exprb_fortran)

set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
set(installed_modules ${CMAKE_INSTALL_INCLUDEDIR}/exprb/fortran)
file(MAKE_DIRECTORY ${modules})
set_target_properties(exprb_fortran PROPERTIES
  EXPORT_NAME fortran
  Fortran_MODULE_DIRECTORY ${modules}
  POSITION_INDEPENDENT_CODE ON)
exprb_compile_cheaply(exprb_fortran)
# Arguments of assumed rank take a scalar or an array. Programs that use them need only Fortran 2008.
target_compile_options(exprb_fortran PRIVATE
  "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-std=f2018;-frecursive>")
target_compile_definitions(exprb_fortran PRIVATE SUNDIALS_VERSION_MAJOR=${SUNDIALS_VERSION_MAJOR})
target_include_directories(exprb_fortran INTERFACE
  $<BUILD_INTERFACE:${modules}> $<INSTALL_INTERFACE:${installed_modules}>)
target_link_libraries(exprb_fortran
  PUBLIC exprb ${EXPRB_SUNDIALS_FORTRAN_TARGETS} PRIVATE ${CMAKE_DL_LIBS})

install(TARGETS exprb_fortran EXPORT exprbTargets)
install(DIRECTORY ${modules}/ DESTINATION ${installed_modules})
exprb_install_pkg_config(exprb-fortran
  DESCRIPTION "The Fortran modules of exprb"
  REQUIRES exprb
  CFLAGS "-I\${includedir}/exprb/fortran"
  LIBS "-L\${libdir}" -lexprb_fortran
  USES ${EXPRB_SUNDIALS_FORTRAN_TARGETS} ${CMAKE_DL_LIBS})
