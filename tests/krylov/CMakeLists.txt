exprb_add_test(krylov_test INTERNAL
  SOURCES kernels_test.cpp output_test.cpp reactions_test.cpp scales_test.cpp
    shift_invert_test.cpp singular_test.cpp
  LIBRARIES exprb_test_support SUNDIALS::cvode SUNDIALS::sunlinsolspgmr SUNDIALS::sunlinsolpcg)
target_compile_options(krylov_test PRIVATE -Wno-deprecated-declarations)
