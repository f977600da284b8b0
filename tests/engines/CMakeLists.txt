exprb_add_test(engines_test INTERNAL
  SOURCES bounds_test.cpp contour_test.cpp engines_test.cpp matrices.cpp scales_test.cpp
    selector_test.cpp spectra.cpp trial.cpp
  LIBRARIES exprb_test_support)
