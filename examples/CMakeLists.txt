# Each example checks its own answer, and also runs as a test.

exprb_add_example(demo SOURCES demo.c paper_problem.c)
exprb_add_example(paper_cpp SOURCES paper_cpp.cpp)

if(EXPRB_WITH_FORTRAN)
  exprb_add_example(paper_fortran SOURCES paper_fortran.f90 LIBRARIES exprb::fortran)
endif()

add_library(example_common STATIC common.c)
target_link_libraries(example_common PUBLIC exprb::exprb)
# Code for reading need not mark the parameters that a callback ignores.
target_compile_options(example_common INTERFACE -Wno-unused-parameter)
exprb_compile_cheaply(example_common)

foreach(output layered_wall.csv particle.csv ginzburg_landau.csv finite_elements.csv box_3d.vtk)
  cmake_path(GET output STEM name)
  exprb_add_example(${name} SOURCES ${name}.c LIBRARIES example_common TEST_ARGS ${output})
endforeach()

exprb_add_example(gray_scott SOURCES gray_scott.cpp)
exprb_add_example(radiating_ball SOURCES radiating_ball.cpp TEST_ARGS radiating_ball.csv)
exprb_add_example(double_layer SOURCES double_layer.cpp TEST_ARGS double_layer_)
foreach(name double_layer gray_scott radiating_ball)
  target_compile_options(${name} PRIVATE -Wno-unused-parameter)
endforeach()

if(TARGET exprb_mpi)
  add_executable(distributed distributed.c)
  target_link_libraries(distributed PRIVATE exprb::exprb exprb_mpi)
  target_compile_options(distributed PRIVATE -Wno-unused-parameter)
  foreach(ranks 1 2 4)
    exprb_add_mpi_test(example.distributed_on_${ranks} ${ranks} distributed 31)
  endforeach()
endif()
