function(add_shipped_program name source)
  add_executable(${name} ${source})
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF C_EXTENSIONS ON CXX_EXTENSIONS ON
    EXCLUDE_FROM_ALL ON)
  target_compile_options(${name} PRIVATE -w $<$<CONFIG:Release>:-O2>)
  target_link_libraries(${name} PRIVATE ${ARGN} shipped_example_needs)
endfunction()

function(build_with_shipped_tests target)
  set_target_properties(${target} PROPERTIES EXCLUDE_FROM_ALL OFF)
  exprb_build_with_label(${target} shipped)
endfunction()

# Times a run of an example whose program on exprb has been added.
function(time_shipped_example group case stem)
  set(program shipped_${stem})
  if(NOT TARGET ${program}_on_arkode)
    get_target_property(source ${program} SOURCES)
    get_target_property(libraries ${program} LINK_LIBRARIES)
    list(REMOVE_ITEM libraries exprb::arkode)
    add_shipped_program(${program}_on_arkode ${source} ${EXPRB_SUNDIALS_TARGETS} ${libraries})
  endif()
  exprb_time_program(${group} ${case} ${program} ${program}_on_arkode ${ARGN})
endfunction()

# shipped_example(<folder>/<file> <rtol> <atol> [ARGS <argument>...] [RANKS <n>] [ALLOW <factor>]
#                 [COMPARE <mode> <column>] [USES <SUNDIALS library>...] [LIBRARIES <target>...]
#                 [TIGHT_REFERENCE] [PRINTS <regular expression>] [EXTENDED])
#
# Compiles one of ARKODE's examples on exprb, runs it, and compares the solution that it prints with
# the output shipped for these arguments. They may be ALLOW tolerances apart, by default 10: the
# tolerances bound each step's error, not the sum. A case is left out if this SUNDIALS lacks the
# source, the output or a library.
#
# TIGHT_REFERENCE is for cases where the shipped output is itself less accurate than that. ARKODE then
# runs the example at tighter tolerances, and that is the output to match.
#
# The target time_examples times each case that has neither ranks nor threads. An EXTENDED case is
# built only by that target, and is run by ctest only with -C Extended.
function(shipped_example path rtol atol)
  cmake_parse_arguments(PARSE_ARGV 3 arg "TIGHT_REFERENCE;EXTENDED" "RANKS;ALLOW;PRINTS"
    "ARGS;COMPARE;USES;LIBRARIES")
  set(source ${EXPRB_ARKODE_EXAMPLES}/${path})
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET source STEM stem)
  string(JOIN _ case ${stem} ${arg_ARGS})
  set(expected ${folder}/${case}.out)
  if(NOT EXISTS ${source} OR NOT (arg_TIGHT_REFERENCE OR EXISTS ${expected}))
    return()
  endif()

  list(TRANSFORM arg_USES PREPEND SUNDIALS:: OUTPUT_VARIABLE libraries)
  list(APPEND libraries ${arg_LIBRARIES})
  if(arg_RANKS)
    list(APPEND libraries exprb_mpi)
    exprb_mpi_launcher(launcher ${arg_RANKS})
  endif()
  foreach(library IN LISTS libraries)
    if(NOT TARGET ${library})
      message(STATUS "ARKODE's example ${case} is left out for want of ${library}")
      return()
    endif()
  endforeach()

  set(program shipped_${stem})
  if(NOT TARGET ${program})
    add_shipped_program(${program} ${source} exprb::arkode ${libraries})
  endif()
  set(programs ${program})
  if(arg_TIGHT_REFERENCE)
    list(APPEND programs ${program}_reference)
    if(NOT TARGET ${program}_reference)
      add_shipped_program(${program}_reference ${source} tight_arkode ${libraries})
    endif()
    set(reference ${launcher} $<TARGET_FILE:${program}_reference> ${arg_ARGS})
    set(expected reference.txt)
  endif()

  if(NOT arg_RANKS AND NOT nvecopenmp IN_LIST arg_USES)
    time_shipped_example(examples ${case} ${stem} TEST Shipped.${case} ARGS ${arg_ARGS})
    add_dependencies(examples_to_time ${programs} compare_solutions)
  endif()
  if(arg_EXTENDED)
    set(only_if CONFIGURATIONS Extended)
  else()
    foreach(target IN LISTS programs)
      build_with_shipped_tests(${target})
    endforeach()
  endif()

  if(NOT arg_ALLOW)
    set(arg_ALLOW 10)
  endif()
  if(NOT arg_COMPARE)
    set(arg_COMPARE all 0)
  endif()
  set(run ${launcher} $<TARGET_FILE:${program}> ${arg_ARGS})
  set(compare $<TARGET_FILE:compare_solutions> ${expected} output.txt
    ${rtol} ${atol} ${arg_ALLOW} ${arg_COMPARE})
  add_test(NAME Shipped.${case} ${only_if}
    COMMAND ${CMAKE_COMMAND} "-DRUN=${run}" "-DCOMPARE=${compare}"
    "-DREFERENCE=${reference}" "-DPRINTS=${arg_PRINTS}"
    -DFOLDER=${CMAKE_CURRENT_BINARY_DIR}/runs/${case}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/run_and_compare.cmake)
  set_tests_properties(Shipped.${case} PROPERTIES LABELS shipped TIMEOUT 600
    ENVIRONMENT "OMP_NUM_THREADS=2;OMP_WAIT_POLICY=passive")
  if(arg_RANKS)
    set_tests_properties(Shipped.${case} PROPERTIES PROCESSORS ${arg_RANKS})
  endif()
endfunction()

# As shipped_example with EXTENDED, for each list of numbers that an output is shipped for.
function(shipped_example_variants path rtol atol)
  cmake_path(REMOVE_EXTENSION path OUTPUT_VARIABLE base)
  cmake_path(GET base FILENAME stem)
  file(GLOB outputs ${EXPRB_ARKODE_EXAMPLES}/${base}_[0-9]*.out)
  foreach(output IN LISTS outputs)
    string(REGEX REPLACE ".*/${stem}_(.*)\\.out$" "\\1" numbers ${output})
    if(NOT TEST Shipped.${stem}_${numbers})
      string(REPLACE _ ";" numbers ${numbers})
      shipped_example(${path} ${rtol} ${atol} ARGS ${numbers} EXTENDED ${ARGN})
    endif()
  endforeach()
endfunction()
