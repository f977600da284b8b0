exprb_add_test(grid_test LIBRARIES exprb_test_support
  SOURCES elliptic_test.cpp equations_test.cpp flux_test.cpp handle_test.cpp output_test.cpp
    refusals_test.cpp warnings_test.cpp)
exprb_add_test(grid_jacobian_test INTERNAL SOURCES jacobian_test.cpp LIBRARIES exprb_test_support)

# Not a test, because it measures time. It is optimised like a user's program.
add_executable(grid_speed EXCLUDE_FROM_ALL speed.cpp)
target_link_libraries(grid_speed PRIVATE exprb::exprb)
