# ARKODE's own examples, unmodified, on exprb. The tolerances here are those that each one sets.

find_path(EXPRB_ARKODE_EXAMPLES C_serial/ark_analytic.c
  PATHS ${SUNDIALS_DIR}/../../.. ${SUNDIALS_DIR}/../../../..
  PATH_SUFFIXES examples/arkode share/doc/libsundials-dev/examples/arkode
  DOC "The folder of ARKODE's examples, from the SUNDIALS in use" NO_DEFAULT_PATH)
if(NOT EXPRB_ARKODE_EXAMPLES)
  message(WARNING "ARKODE's examples were not found and go untested; set EXPRB_ARKODE_EXAMPLES")
  return()
endif()

add_executable(compare_solutions compare_solutions.cpp)
exprb_compile_cheaply(compare_solutions)
exprb_build_with_label(compare_solutions shipped)

add_library(shipped_example_needs INTERFACE)
target_link_libraries(shipped_example_needs INTERFACE SUNDIALS::sunlinsolpcg
  SUNDIALS::sunlinsolspgmr SUNDIALS::sunnonlinsolfixedpoint SUNDIALS::sunnonlinsolnewton m)
# example_utilities.hpp is in the first folder in SUNDIALS' source, and in the second on Debian.
target_include_directories(shipped_example_needs INTERFACE
  ${EXPRB_ARKODE_EXAMPLES}/../utilities ${EXPRB_ARKODE_EXAMPLES}/../cvode/CXX_serial)

add_library(tight_arkode STATIC tight_arkode.c)
target_link_libraries(tight_arkode PUBLIC ${EXPRB_SUNDIALS_TARGETS})
target_compile_definitions(tight_arkode INTERFACE
  ARKStepSStolerances=tightTolerances ARKodeSStolerances=tightTolerances)

find_package(OpenMP COMPONENTS C)
find_path(HYPRE_INCLUDE_DIR HYPRE_struct_ls.h PATH_SUFFIXES hypre)
find_library(HYPRE_LIBRARY HYPRE)
if(HYPRE_INCLUDE_DIR AND HYPRE_LIBRARY)
  add_library(hypre INTERFACE)
  target_include_directories(hypre SYSTEM INTERFACE ${HYPRE_INCLUDE_DIR})
  target_link_libraries(hypre INTERFACE ${HYPRE_LIBRARY})
endif()

include(ShippedExample.cmake)

if(SUNDIALS_VERSION VERSION_LESS 7)
  set(analytic_tolerances 1e-6 1e-10)
  set(heat_tolerances 1e-6 1e-10)
else()
  set(analytic_tolerances 1e-5 1e-10)
  set(heat_tolerances 1e-4 1e-6)
endif()

shipped_example(C_serial/ark_analytic.c ${analytic_tolerances})
shipped_example(C_serial/ark_analytic_mels.c ${analytic_tolerances})
shipped_example(C_serial/ark_analytic_nonlin.c 1e-6 1e-10)
shipped_example(C_serial/ark_brusselator.c 1e-6 1e-10 TIGHT_REFERENCE)
shipped_example(C_serial/ark_brusselator_fp.c 1e-6 1e-10 TIGHT_REFERENCE)
shipped_example(C_serial/ark_brusselator1D.c 1e-6 1e-10)
shipped_example(C_serial/ark_brusselator1D_klu.c 1e-6 1e-10)
shipped_example(C_klu/ark_brusselator1D_klu.c 1e-6 1e-10)
shipped_example(C_serial/ark_heat1D.c 1e-6 1e-10)
# It refines its mesh after each step and prints a mean over the nodes, so longer steps give another
# mesh and another mean. Only the last one can be compared, and only roughly.
shipped_example(C_serial/ark_heat1D_adapt.c 1e-3 1e-10 COMPARE last 3 ALLOW 100)
shipped_example(C_serial/ark_KrylovDemo_prec.c 1e-5 1e-5)
shipped_example(C_serial/ark_robertson.c 1e-4 1e-11)
shipped_example(C_serial/ark_robertson_constraints.c 1e-3 1e-7)
# Its atol is 1e-8 for two species and 1e-11 for the third. The last values are near 1e-8.
shipped_example(C_serial/ark_robertson_root.c 1e-4 1e-9)

shipped_example(CXX_serial/ark_analytic_sys.cpp 1e-6 1e-10)
# These print errors too, of solutions near 1: rtol serves as their atol.
shipped_example(CXX_serial/ark_heat2D.cpp 1e-5 1e-5)
shipped_example(CXX_serial/ark_kpr_Mt.cpp 1e-5 1e-5 ARGS 2 4 0 -10 0)
# With M(t), ARKODE's output is hundreds of tolerances from the exact solution, so that is the goal.
shipped_example(CXX_serial/ark_kpr_Mt.cpp 1e-5 1e-5 ARGS 0 4 0 -10 1 10 1 COMPARE errors 3)
shipped_example(CXX_serial/ark_kpr_Mt.cpp 1e-5 1e-5 ARGS 1 4 COMPARE errors 3)
shipped_example(CXX_serial/ark_advection_diffusion_reaction.cpp 1e-4 1e-9 USES cvode)

set(openmp USES nvecopenmp LIBRARIES OpenMP::OpenMP_C)
shipped_example(C_openmp/ark_brusselator1D_omp.c 1e-6 1e-10 ${openmp})
shipped_example(C_openmp/ark_heat1D_omp.c ${heat_tolerances} ${openmp})
shipped_example(C_manyvector/ark_brusselator1D_manyvec.c 1e-6 1e-10 USES nvecmanyvector)

shipped_example(C_parallel/ark_diurnal_kry_p.c 1e-5 1e-3 RANKS 4)
shipped_example(C_parallel/ark_diurnal_kry_bbd_p.c 1e-5 1e-3 RANKS 4)
shipped_example(C_parallel/ark_brusselator1D_task_local_nls.c 1e-6 1e-9 ARGS --monitor
  TIGHT_REFERENCE RANKS 2 USES nvecmpiplusx nvecmpimanyvector)
shipped_example(CXX_parallel/ark_heat2D_p.cpp 1e-5 1e-5 ARGS --np 2 2 RANKS 4)
shipped_example(CXX_parallel/ark_diffusion_reaction_p.cpp 1e-4 1e-8 ARGS --np 2 2 --imex
  RANKS 4 USES nvecmpiplusx nvecmpimanyvector cvode)

set(hypre RANKS 4 USES nvecparhyp LIBRARIES hypre)
shipped_example(C_parhyp/ark_diurnal_kry_ph.c 1e-5 1e-3 ${hypre})
shipped_example(CXX_parhyp/ark_heat2D_hypre_ls.cpp 1e-5 1e-5 ARGS --np 2 2 ${hypre})
shipped_example(CXX_parhyp/ark_heat2D_hypre_pfmg.cpp 1e-5 1e-5 ARGS --np 2 2 ${hypre}
  PRINTS "Preconditioner solves = [1-9]")
shipped_example(CXX_parhyp/ark_heat2D_hypre_pfmg_imex.cpp 1e-5 1e-10 ARGS --np 2 2 ${hypre})

if(TARGET shipped_ark_heat2D_hypre_pfmg)
  exprb_mpi_launcher(two_ranks 2)
  foreach(tolerance 1e-3 1e-4 1e-5 1e-6)
    time_shipped_example(hypre pfmg_${tolerance} ark_heat2D_hypre_pfmg LAUNCHER ${two_ranks}
      ARGS --np 2 1 --mesh 128 128 --rtol ${tolerance} --atol ${tolerance})
  endforeach()
endif()

# exprb as the inner stepper of a real MRIStep, whose fixed slow steps set the accuracy.
shipped_example(C_serial/ark_onewaycouple_mri.c 1e-6 1e-6)
shipped_example(C_serial/ark_brusselator_mri.c 1e-6 1e-6)
shipped_example(C_serial/ark_brusselator_1D_mri.c 1e-6 1e-6)
shipped_example(C_serial/ark_kpr_mri.c 1e-6 1e-6)
shipped_example(C_serial/ark_twowaycouple_mri.c 1e-6 1e-6 EXTENDED)
shipped_example(C_serial/ark_reaction_diffusion_mri.c 1e-6 1e-6 EXTENDED)
shipped_example_variants(C_serial/ark_kpr_mri.c 1e-6 1e-6)
shipped_example_variants(C_serial/ark_brusselator1D_imexmri.c 1e-6 1e-6)
# ARKODE's own solution is hundreds of tolerances off, so this checks the errors of single steps,
# which reach 1.5e-2 on ARKODE.
shipped_example(CXX_serial/ark_kpr_nestedmri.cpp 1e-4 1.5e-3 COMPARE errors 4 EXTENDED)

shipped_example_variants(C_serial/ark_brusselator_fp.c 1e-6 1e-10 TIGHT_REFERENCE)
shipped_example_variants(C_serial/ark_KrylovDemo_prec.c 1e-5 1e-5)

# SUNDIALS 7 has these too.
shipped_example(C_serial/ark_advection_diffusion_reaction_splitting.c 1e-4 1e-9)
shipped_example(CXX_manyvector/ark_sod_lsrk.cpp 1e-4 1e-11 USES nvecmanyvector
  ARGS --integrator ARKODE_ZONNEVELD_5_3_4 TIGHT_REFERENCE)
shipped_example(C_serial/ark_analytic_partitioned.c 1e-4 1e-6 ARGS forcing EXTENDED)
shipped_example(C_serial/ark_analytic_partitioned.c 1e-4 1e-6 ARGS splitting EXTENDED)
foreach(method BEST_2_2_2 RUTH_3_3_2 YOSHIDA_8_6_2)
  shipped_example(C_serial/ark_analytic_partitioned.c 1e-4 1e-6
    ARGS splitting ARKODE_SPLITTING_${method} EXTENDED)
endforeach()

# These print values that depend on the steps, so only a column of errors is checked: the drift of
# the angular momentum, of the entropy or of the energy, or the distance from the exact solution.
shipped_example(C_serial/ark_kepler.c 1e-2 1e-2 ARGS --stepper ERK --step-mode adapt
  COMPARE error 0 EXTENDED)
shipped_example(C_serial/ark_kepler.c 1e-6 1e-6 ARGS --stepper ERK --step-mode fixed --count-orbits
  EXTENDED)
shipped_example(C_serial/ark_conserved_exp_entropy_erk.c 1e-6 1e-12 ARGS 1 COMPARE error 5)
foreach(implicit 0 1)
  shipped_example(C_serial/ark_conserved_exp_entropy_ark.c 1e-6 1e-12 ARGS 1 ${implicit}
    COMPARE error 5)
  shipped_example(C_serial/ark_dissipated_exp_entropy.c 1e-6 1e-6 ARGS 1 ${implicit}
    COMPARE error 4)
endforeach()
shipped_example(CXX_serial/ark_pendulum.cpp 1e-6 1e-12 COMPARE error 5)
