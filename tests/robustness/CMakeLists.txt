# One problem, solved through each interface. SUNDIALS 7 deprecates the ARKStep names.
add_library(robustness_support STATIC problems.cpp solver.cpp)
target_include_directories(robustness_support PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(robustness_support
  PUBLIC exprb_test_support exprb::exprb
  PRIVATE exprb::arkode SUNDIALS::sunlinsolspgmr)
target_compile_options(robustness_support PRIVATE -Wno-deprecated-declarations)
exprb_compile_cheaply(robustness_support)

exprb_add_test(robustness_test
  SOURCES allocation_test.cpp bad_input_test.cpp call_order_test.cpp callback_faults_test.cpp
          hard_requests_test.cpp
  LIBRARIES robustness_support SUNDIALS::sunlinsolpcg)

exprb_add_test(heavy_problems_test
  SOURCES hard_problems_test.cpp invariance_test.cpp large_problem_test.cpp stiff_set.cpp
          stiff_set_test.cpp
  LIBRARIES robustness_support SUNDIALS::cvode
  LABELS accuracy)

exprb_add_test(jacobians_test
  SOURCES jacobians_test.cpp ../contracts/program.cpp
  LIBRARIES exprb_test_support exprb::arkode SUNDIALS::cvode SUNDIALS::sunlinsolspgmr)
target_compile_options(jacobians_test PRIVATE -Wno-deprecated-declarations)

if(TARGET SUNDIALS::nvecmanyvector)
  exprb_add_test(fresh_memory_test
    SOURCES fresh_memory_test.cpp LIBRARIES exprb_test_support SUNDIALS::nvecmanyvector)
endif()
