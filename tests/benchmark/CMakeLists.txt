add_library(exprb_plot STATIC report/plot.cpp report/text.cpp)
target_include_directories(exprb_plot PUBLIC ${PROJECT_SOURCE_DIR}/tests)
exprb_compile_cheaply(exprb_plot)

# It holds the callbacks, which run inside the timings, and so is optimised like the library.
add_library(exprb_benchmark_harness STATIC
  peers/linear_solvers.cpp peers/peer_search.cpp peers/peers.cpp problems/callbacks.cpp
  problems/problem.cpp problems/reactions.cpp problems/reference.cpp problems/stencil.cpp
  report/results.cpp run.cpp sundials.cpp sweep.cpp)
target_link_libraries(exprb_benchmark_harness PUBLIC
  exprb_plot exprb::exprb $<TARGET_NAME_IF_EXISTS:OpenMP::OpenMP_CXX>
  SUNDIALS::cvode SUNDIALS::sunlinsolpcg SUNDIALS::sunlinsolspbcgs SUNDIALS::sunlinsolspgmr)

add_library(exprb_wide_problems STATIC
  wide/catalogue.cpp wide/equations.cpp wide/layouts.cpp wide/mesh_kinds.cpp wide/meshes.cpp
  wide/model.cpp wide/potential_kinds.cpp wide/program.cpp wide/small_kinds.cpp)
target_link_libraries(exprb_wide_problems PUBLIC exprb_benchmark_harness)

add_library(exprb_wide_drop_in OBJECT wide/arkstep_program.cpp)
target_link_libraries(exprb_wide_drop_in PRIVATE exprb_wide_problems exprb::arkode)
exprb_compile_cheaply(exprb_wide_drop_in)

add_library(exprb_wide_programs STATIC exprb_method.cpp wide/arkstep_program.cpp wide/bdf_program.cpp
  wide/lsrk_program.cpp $<TARGET_OBJECTS:exprb_wide_drop_in>)
target_link_libraries(exprb_wide_programs PUBLIC exprb_wide_problems SUNDIALS::ida)
exprb_compile_cheaply(exprb_wide_programs)

add_executable(exprb_benchmark
  arena.cpp growth.cpp main.cpp options.cpp race.cpp report/manual.cpp
  report/markdown.cpp studies.cpp subject.cpp wide/wide_subject.cpp wide_race.cpp work.cpp)
target_link_libraries(exprb_benchmark PRIVATE exprb_wide_programs)
target_compile_definitions(exprb_benchmark PRIVATE
  EXPRB_BENCHMARK_CACHE="${PROJECT_BINARY_DIR}/benchmark-cache"
  EXPRB_SUNDIALS_FOLDER="${SUNDIALS_DIR}")
set_target_properties(exprb_benchmark PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
exprb_compile_cheaply(exprb_benchmark)

set_target_properties(exprb_benchmark_harness exprb_wide_problems exprb_wide_programs
  exprb_benchmark PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

exprb_add_test(harness_test SOURCES harness_test.cpp wide_test.cpp LIBRARIES exprb_wide_problems
  LABELS benchmark)
exprb_add_test(algebraic_problems_test SOURCES algebraic_test.cpp LIBRARIES exprb_wide_programs
  LABELS accuracy)

# Every integrator must reach the error on every problem, on a tiny grid. No time is checked.
add_test(NAME benchmark.smoke
  COMMAND exprb_benchmark race --nodes 4 --targets 1e-4 --repeat 0 --search)
add_test(NAME benchmark.wide_smoke COMMAND exprb_benchmark wide --nodes 6 --targets 1e-3 --repeat 0
  --limit 5 --search --peers ARKODE,CVODE,IMEX,LSRK)
add_test(NAME benchmark.work_smoke
  COMMAND exprb_benchmark work --nodes 6 --targets 1e-3 --repeat 0 --limit 5 --search)
set_tests_properties(benchmark.smoke benchmark.wide_smoke benchmark.work_smoke
  PROPERTIES LABELS benchmark TIMEOUT 300)
