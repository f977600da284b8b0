# SUNDIALS 7 deprecates the ARKStep names, which both versions have.
add_compile_options(-Wno-deprecated-declarations)

exprb_add_test(hard_functions_test
  SOURCES hard_functions_test.cpp program.cpp
  LIBRARIES exprb_test_support exprb::arkode SUNDIALS::sunlinsolspgmr)
