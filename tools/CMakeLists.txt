add_executable(search_poles search_poles.cpp)
exprb_compile_cheaply(search_poles)
target_link_libraries(search_poles PRIVATE exprb_internals)

# Building this target searches for the contour's poles again, and rewrites their table.
add_custom_target(contour_arcs
  COMMAND search_poles > contour_arcs.inc
  COMMAND ${CMAKE_COMMAND} -E copy contour_arcs.inc ${PROJECT_SOURCE_DIR}/src/phi/contour/rule)
