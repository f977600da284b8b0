exprb_add_test(drop_in_test
  SOURCES drop_in_test.cpp events_test.cpp explicit_test.cpp memory_test.cpp
    relaxation_test.cpp solvers_test.cpp
  LIBRARIES exprb_test_support exprb::arkode SUNDIALS::cvode SUNDIALS::sunlinsolspgmr)

# One source, on exprb and on ARKODE.
add_executable(order_on_exprb order.c)
target_link_libraries(order_on_exprb PRIVATE exprb::arkode m)
add_executable(order_on_arkode order.c)
target_link_libraries(order_on_arkode PRIVATE ${EXPRB_SUNDIALS_TARGETS} m)

# SUNDIALS 7 deprecates the ARKStep names, which both versions have.
foreach(target drop_in_test order_on_exprb order_on_arkode)
  target_compile_options(${target} PRIVATE -Wno-deprecated-declarations)
  exprb_build_with_label(${target} unit)
endforeach()

add_test(NAME DropIn.HasOrder4 COMMAND order_on_exprb 4 3.7 4.5)
add_test(NAME DropIn.HasOrder6 COMMAND order_on_exprb 6 5.7 6.5)
add_test(NAME DropIn.ArkodeItselfLosesOrder COMMAND order_on_arkode 4 1 3.5)
add_test(NAME DropIn.EveryFunctionIsInTheManual COMMAND ${CMAKE_COMMAND}
  -DFUNCTIONS=${PROJECT_BINARY_DIR}/src/api/arkode/arkode_functions.inc
  -DPAGE=${PROJECT_SOURCE_DIR}/docs/arkode.md -P ${CMAKE_CURRENT_SOURCE_DIR}/check_docs.cmake)
set_tests_properties(DropIn.HasOrder4 DropIn.HasOrder6 DropIn.ArkodeItselfLosesOrder
  DropIn.EveryFunctionIsInTheManual PROPERTIES LABELS unit TIMEOUT 60)

add_subdirectory(shipped)
