# Programs that call as MFEM, BOUT++, AMReX and PelePhysics do, built on exprb and on ARKODE.

foreach(side exprb arkode)
  set(target clients_on_${side})
  add_executable(${target} band_blocks.cpp chemistry.cpp main.cpp own_solver.cpp step_by_step.cpp)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${target} PRIVATE
    ${EXPRB_SUNDIALS_TARGETS} SUNDIALS::nvecmanyvector SUNDIALS::sunlinsolspgmr)
  target_compile_definitions(${target} PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  # SUNDIALS 7 deprecates the ARKStep names, which both versions have.
  target_compile_options(${target} PRIVATE -Wno-deprecated-declarations)
endforeach()
target_link_libraries(clients_on_exprb PRIVATE exprb::arkode)
set_target_properties(clients_on_arkode PROPERTIES EXCLUDE_FROM_ALL ON)
exprb_build_with_label(clients_on_exprb clients)

function(add_client name bound)
  add_test(NAME Clients.${name} COMMAND clients_on_exprb ${name} ${bound})
  set_tests_properties(Clients.${name} PROPERTIES LABELS clients TIMEOUT 300)
  exprb_time_program(clients ${name} clients_on_exprb clients_on_arkode
    TEST Clients.${name} ARGS ${name} ${bound})
endfunction()

# The bounds are ten times rtol, but for AMReX's fixed steps, whose answer is known to rounding.
add_client(mfem_implicit 1e-4)
add_client(mfem_imex 1e-4)
add_client(mfem_mass 1e-4)
add_client(mfem_short 1e-4)
add_client(bout 1e-4)
add_client(bout_short 1e-4)
add_client(amrex 1e-12)
add_client(pele_cells 1e-5)
add_client(pele_boxes 1e-5)
