add_library(rough_problems STATIC explicit_run.cpp families.cpp runs.cpp)
target_include_directories(rough_problems PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(rough_problems PUBLIC robustness_support SUNDIALS::cvode PRIVATE exprb::arkode)
target_compile_options(rough_problems PRIVATE -Wno-deprecated-declarations)
set_target_properties(rough_problems PROPERTIES UNITY_BUILD ON)
exprb_compile_cheaply(rough_problems)

add_executable(accuracy_survey survey.cpp)
target_link_libraries(accuracy_survey PRIVATE rough_problems)
set_target_properties(accuracy_survey PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
exprb_compile_cheaply(accuracy_survey)

exprb_add_test(switches_test SOURCES switches_test.cpp LIBRARIES rough_problems LABELS accuracy)
