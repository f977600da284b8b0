# SUNDIALS 7 deprecates the ARKStep names, which both versions have.
add_compile_options(-Wno-deprecated-declarations)

exprb_add_test(hard_functions_test
  SOURCES hard_functions_test.cpp program.cpp
  LIBRARIES exprb_test_support exprb::arkode SUNDIALS::sunlinsolspgmr)

# One source, on exprb and on ARKODE.
set(sources contracts_test.cpp program.cpp)
set(libraries exprb_test_support SUNDIALS::sunlinsolspgmr SUNDIALS::sunlinsolpcg)
exprb_add_test(contracts_test SOURCES ${sources} LIBRARIES ${libraries} exprb::arkode)
target_compile_definitions(contracts_test PRIVATE ON_EXPRB)

function(add_contract_on_arkode suite target)
  add_executable(${target} ${ARGN})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${target} PRIVATE ${libraries} GTest::gtest_main)
  exprb_compile_cheaply(${target})
  exprb_build_with_label(${target} unit)
  add_test(NAME ${suite}.HoldOnArkodeItself COMMAND ${target})
  set_tests_properties(${suite}.HoldOnArkodeItself PROPERTIES LABELS unit TIMEOUT 120)
endfunction()
add_contract_on_arkode(Contracts contracts_on_arkode ${sources})

# The hooks of SUNDIALS 7.7 and later: recompiled, on ARKODE itself, and under exprb-run.
if(SUNDIALS_VERSION VERSION_GREATER_EQUAL 7.7)
  set(hook_sources hooks_test.cpp)
  exprb_add_test(hooks_test SOURCES ${hook_sources} LIBRARIES ${libraries} exprb::arkode)
  add_contract_on_arkode(Hooks hooks_on_arkode ${hook_sources})
  if(TARGET exprb_run AND NOT EXPRB_SANITIZE)
    add_dependencies(hooks_on_arkode exprb_run)
    add_test(NAME Hooks.HoldUnderExprbRun COMMAND exprb_run $<TARGET_FILE:hooks_on_arkode>)
    set_tests_properties(Hooks.HoldUnderExprbRun
      PROPERTIES LABELS unit TIMEOUT 120 FAIL_REGULAR_EXPRESSION "exprb-run:")
  endif()
endif()

# The target time_contracts compares time and memory with 1e5 unknowns, for the tests that scale.
file(READ contracts_test.cpp source)
string(REGEX REPLACE "// What exprb's own manual promises.*" "" source "${source}")
string(REGEX MATCHALL "\nTEST\\([A-Za-z]+, [A-Za-z]+" tests "${source}")
list(TRANSFORM tests REPLACE "\nTEST\\(([A-Za-z]+), " "\\1.")
list(FILTER tests EXCLUDE REGEX "MayExposeOnlyPart|MayHaveNoArray|ForgetsTheOldFunctions")
foreach(test IN LISTS tests)
  exprb_time_program(contracts ${test} contracts_test contracts_on_arkode
    LAUNCHER env UNKNOWNS=100000 ARGS --gtest_filter=${test})
endforeach()
