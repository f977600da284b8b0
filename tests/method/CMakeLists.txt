exprb_add_test(method_test LIBRARIES exprb_test_support
  SOURCES derivative_check_test.cpp description_test.cpp grid_test.cpp table_test.cpp)

exprb_add_test(method_accuracy_test LABELS accuracy LIBRARIES exprb_test_support
  SOURCES allocation_test.cpp grid_order_test.cpp nonlinear_diffusion_test.cpp oracle.cpp
          oracle_test.cpp order_test.cpp output_test.cpp paper_test.cpp stiffness_test.cpp
          tolerance_test.cpp uneven_test.cpp)

add_executable(draw_order_figure order_figure.cpp)
target_link_libraries(draw_order_figure PRIVATE exprb_plot exprb_test_support exprb::exprb)
exprb_compile_cheaply(draw_order_figure)
add_custom_target(order_figure COMMAND draw_order_figure ${PROJECT_SOURCE_DIR}/docs/figures/order.svg)
exprb_add_test(collocation_parts_test INTERNAL SOURCES collocation_parts_test.cpp)
