# exprb-run on programs that are built without exprb. A sanitized library cannot be preloaded.
if(NOT TARGET exprb_run OR EXPRB_SANITIZE)
  return()
endif()

add_library(arkode_user SHARED arkode_user.cpp)
target_link_libraries(arkode_user PRIVATE
  SUNDIALS::arkode SUNDIALS::nvecserial SUNDIALS::sunnonlinsolfixedpoint)
target_compile_definitions(arkode_user PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
target_compile_options(arkode_user PRIVATE -Wno-deprecated-declarations)

# Unoptimised, so that no compiler inlines the calls that are to be intercepted.
add_library(future_arkode MODULE future_arkode.c)
target_compile_options(future_arkode PRIVATE -O0)

add_executable(linking_host linking_host.c)
target_link_libraries(linking_host PRIVATE arkode_user)
add_executable(loading_host loading_host.c)
target_link_libraries(loading_host PRIVATE ${CMAKE_DL_LIBS})
foreach(target exprb_run future_arkode linking_host loading_host)
  exprb_build_with_label(${target} preload)
endforeach()

function(add_launcher_test name)
  add_test(NAME Launcher.${name} COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/launcher_test.sh ${name}
    $<TARGET_FILE:exprb_run> ${CMAKE_CURRENT_BINARY_DIR} ${ARGN})
  set_tests_properties(Launcher.${name} PROPERTIES LABELS preload TIMEOUT 120)
endfunction()

foreach(name TakesOverALibrarysIntegrator PassesOtherSteppersOn LetsExceptionsThrough
    FindsAPrivatelyLoadedArkode FollowsChildProcesses ReportsAnotherSundials
    ReportsThatNothingReachedIt EndsAsTheProgramDoes)
  add_launcher_test(${name})
endforeach()
if(TARGET exprb_mpi)
  exprb_mpi_launcher(mpi 2)
  add_launcher_test(RunsUnderMpi ${mpi})
endif()

option(EXPRB_TEST_DEAL_II "Test exprb-run on deal.II, which must use the same SUNDIALS" OFF)
if(EXPRB_TEST_DEAL_II)
  add_launcher_test(RunsDealII)
  set_tests_properties(Launcher.RunsDealII PROPERTIES TIMEOUT 900)
endif()
