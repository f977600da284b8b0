# Functions that declare the tests and the examples.

# Their time goes into compiling, not into running, so they get less optimisation than the library.
function(exprb_compile_cheaply target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# Fortran programs run with every check. A callback cannot help having arguments that it ignores.
function(exprb_check_fortran target)
  target_compile_options(${target} PRIVATE
    "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-fcheck=all;-Wno-unused-dummy-argument>")
  set_target_properties(${target} PROPERTIES Fortran_MODULE_DIRECTORY ${target}_modules)
endfunction()

# The target <label>_tests builds what `ctest -L <label>` runs, and no more.
function(exprb_build_with_label target label)
  if(NOT TARGET ${label}_tests)
    add_custom_target(${label}_tests)
  endif()
  add_dependencies(${label}_tests ${target})
endfunction()

# exprb_add_test(<name> SOURCES <file>... [INTERNAL] [LIBRARIES <target>...] [LABELS <label>])
#
# A GoogleTest program. It links the public library, or with INTERNAL the library's own classes and
# Eigen. Includes are relative to tests/, and with INTERNAL also to src/.
function(exprb_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "INTERNAL" "LABELS" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  exprb_compile_cheaply(${name})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON) # reads GoogleTest's headers once
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${name} PRIVATE
    ${arg_LIBRARIES} $<IF:$<BOOL:${arg_INTERNAL}>,exprb_internals,exprb::exprb> GTest::gtest_main)
  if(NOT arg_LABELS)
    set(arg_LABELS unit)
  endif()
  exprb_build_with_label(${name} ${arg_LABELS})
  gtest_discover_tests(${name}
    NO_PRETTY_VALUES DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60
    PROPERTIES LABELS ${arg_LABELS} TIMEOUT 300 ENVIRONMENT OMP_WAIT_POLICY=passive)
endfunction()

# exprb_add_example(<name> SOURCES <file>... [LIBRARIES <target>...] [TEST_ARGS <argument>...])
#
# A program on the public library. It checks its own answer and is run as the test example.<name>.
function(exprb_add_example name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES;TEST_ARGS")
  add_executable(${name} ${arg_SOURCES})
  exprb_compile_cheaply(${name})
  exprb_check_fortran(${name})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} exprb::exprb)
  exprb_build_with_label(${name} example)
  add_test(NAME example.${name} COMMAND ${name} ${arg_TEST_ARGS})
  set_tests_properties(example.${name} PROPERTIES LABELS example TIMEOUT 300)
endfunction()

# exprb_time_program(<group> <name> <target on exprb> <target on ARKODE> [TEST <test>]
#                    [LAUNCHER <word>...] [ARGS <argument>...])
#
# Adds a run to those that the target time_<group> times on both. TEST checks exprb's answer.
file(REMOVE_RECURSE ${PROJECT_BINARY_DIR}/timed)
function(exprb_time_program group name on_exprb on_arkode)
  cmake_parse_arguments(PARSE_ARGV 4 arg "" "TEST" "LAUNCHER;ARGS")
  set(tools ${PROJECT_SOURCE_DIR}/tests/benchmark/programs)
  if(NOT TARGET exprb_stopwatch)
    add_library(exprb_stopwatch OBJECT ${tools}/stopwatch.c)
  endif()
  if(NOT TARGET time_${group})
    add_custom_target(${group}_to_time)
    add_custom_target(time_${group}
      COMMAND bash ${tools}/time_programs.sh ${PROJECT_BINARY_DIR} ${group} USES_TERMINAL VERBATIM)
    add_dependencies(time_${group} ${group}_to_time)
  endif()
  add_dependencies(${group}_to_time ${on_exprb} ${on_arkode})
  set(script "test='${arg_TEST}' test_folder='${CMAKE_CURRENT_BINARY_DIR}'\n")
  foreach(side exprb arkode)
    target_link_libraries(${on_${side}} PRIVATE exprb_stopwatch)
    string(JOIN "' '" words ${arg_LAUNCHER} $<TARGET_FILE:${on_${side}}> ${arg_ARGS})
    string(APPEND script "on_${side}=('${words}')\n")
  endforeach()
  file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/timed/${group}/${name}.case CONTENT "${script}")
endfunction()
