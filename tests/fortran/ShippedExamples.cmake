# ARKODE's Fortran examples, with one `use` changed, against the output that comes with them.

# shipped_fortran_example(<folder>/<stem> <rtol> <atol> <mode> <column>
#                         [MODULES <file in that folder>...] [USES <SUNDIALS library>...])
#
# compare_solutions.cpp explains the numbers. An example that this SUNDIALS lacks is left out.
function(shipped_fortran_example path rtol atol mode column)
  cmake_parse_arguments(PARSE_ARGV 5 arg "" "" "MODULES;USES")
  set(path ${EXPRB_ARKODE_EXAMPLES}/${path})
  if(NOT EXISTS ${path}.f90)
    return()
  endif()
  cmake_path(GET path PARENT_PATH folder)
  cmake_path(GET path FILENAME name)

  file(READ ${path}.f90 original)
  string(REPLACE "use farkode_arkstep_mod" "use fexprb_arkstep_mod" changed "${original}")
  if(changed STREQUAL original)
    message(FATAL_ERROR "${path}.f90 has no line to change")
  endif()
  file(CONFIGURE OUTPUT ${name}.f90 CONTENT "@changed@" @ONLY)

  list(TRANSFORM arg_MODULES PREPEND ${folder}/)
  list(TRANSFORM arg_USES PREPEND SUNDIALS::)
  add_executable(${name} ${CMAKE_CURRENT_BINARY_DIR}/${name}.f90 ${arg_MODULES})
  set_target_properties(${name} PROPERTIES
    COMPILE_OPTIONS -w Fortran_MODULE_DIRECTORY ${name}_modules)
  exprb_compile_cheaply(${name})
  target_link_libraries(${name} PRIVATE exprb::fortran ${arg_USES})
  exprb_build_with_label(${name} shipped)

  set(compare $<TARGET_FILE:compare_solutions> ${path}.out output.txt
    ${rtol} ${atol} 10 ${mode} ${column})
  add_test(NAME fortran.${name} COMMAND ${CMAKE_COMMAND} -DRUN=$<TARGET_FILE:${name}>
    "-DCOMPARE=${compare}" -DFOLDER=${CMAKE_CURRENT_BINARY_DIR}/runs/${name}
    -P ${PROJECT_SOURCE_DIR}/tests/arkode/shipped/run_and_compare.cmake)
  set_tests_properties(fortran.${name} PROPERTIES LABELS shipped TIMEOUT 300)
endfunction()

shipped_fortran_example(F2003_serial/ark_analytic_f2003 1e-6 1e-10 all 0)
shipped_fortran_example(F2003_custom/ark_brusselator1D_f2003 1e-6 1e-10 all 0
  MODULES fnvector_fortran_mod.f90 fsunmatrix_fortran_mod.f90 fsunlinsol_fortran_mod.f90)
# ARKODE's own output is 400 tolerances off, so this checks the errors that it prints, of |y| = 2.
# The program is explicit, and would get ARKODE's method.
shipped_fortran_example(F2003_custom/ark_analytic_complex_f2003 0 2e-6 errors 3
  MODULES fnvector_complex_mod.f90)
if(TEST fortran.ark_analytic_complex_f2003)
  set_tests_properties(fortran.ark_analytic_complex_f2003 PROPERTIES ENVIRONMENT EXPRB_TABLE=exprb6)
endif()
