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

add_executable(contracts_on_arkode ${sources})
set_target_properties(contracts_on_arkode PROPERTIES UNITY_BUILD ON)
target_include_directories(contracts_on_arkode PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(contracts_on_arkode PRIVATE ${libraries} GTest::gtest_main)
exprb_compile_cheaply(contracts_on_arkode)
exprb_build_with_label(contracts_on_arkode unit)
add_test(NAME Contracts.HoldOnArkodeItself COMMAND contracts_on_arkode)
set_tests_properties(Contracts.HoldOnArkodeItself PROPERTIES LABELS unit TIMEOUT 120)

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
