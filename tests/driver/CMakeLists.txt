exprb_add_test(driver_test
  SOURCES breakpoints_test.cpp control_test.cpp environment_test.cpp evolve_test.cpp roots_test.cpp
    output_test.cpp trace_test.cpp
  LIBRARIES exprb_test_support)
exprb_add_test(algebraic_test SOURCES algebraic_test.cpp LIBRARIES exprb_test_support)
exprb_add_test(driver_parts_test INTERNAL SOURCES parts_test.cpp)

add_executable(draw_trace_figure trace_figure.cpp)
target_include_directories(draw_trace_figure PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(draw_trace_figure PRIVATE exprb_plot exprb_test_support exprb::exprb)
exprb_compile_cheaply(draw_trace_figure)
add_custom_target(trace_figure COMMAND draw_trace_figure ${PROJECT_SOURCE_DIR}/docs/figures/trace.svg)
