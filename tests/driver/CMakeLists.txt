exprb_add_test(driver_test
  SOURCES breakpoints_test.cpp control_test.cpp environment_test.cpp evolve_test.cpp roots_test.cpp
    output_test.cpp trace_test.cpp
  LIBRARIES exprb_test_support)
