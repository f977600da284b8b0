# The models run inside the timings, and so are optimised like the library.
add_library(stiff_families STATIC
  chemistry.cpp conduction.cpp mechanics.cpp member.cpp program.cpp trial.cpp)
target_include_directories(stiff_families PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(stiff_families
  PUBLIC exprb_test_support exprb::exprb
  PRIVATE exprb::arkode SUNDIALS::cvode SUNDIALS::sunlinsolspgmr)
target_compile_options(stiff_families PRIVATE -Wno-deprecated-declarations)
set_target_properties(stiff_families PROPERTIES UNITY_BUILD ON)

add_executable(family_survey survey.cpp)
target_link_libraries(family_survey PRIVATE stiff_families)
target_compile_definitions(family_survey PRIVATE
  EXPRB_FAMILY_CACHE="${PROJECT_BINARY_DIR}/family-cache")
set_target_properties(family_survey PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
exprb_compile_cheaply(family_survey)

exprb_add_test(families_test SOURCES families_test.cpp LIBRARIES stiff_families LABELS accuracy)
