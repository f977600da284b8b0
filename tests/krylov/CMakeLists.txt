exprb_add_test(krylov_test INTERNAL
  SOURCES kernels_test.cpp shift_invert_test.cpp
  LIBRARIES exprb_test_support SUNDIALS::sunlinsolspgmr SUNDIALS::sunlinsolpcg)
