# It names no exprb library, because a test links either the shared one or its internals.
add_library(exprb_test_support STATIC integrator.cpp model.cpp objects.cpp)
target_include_directories(exprb_test_support PUBLIC ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(exprb_test_support PUBLIC ${EXPRB_SUNDIALS_TARGETS})
exprb_compile_cheaply(exprb_test_support)
# A program on ARKODE alone links the other two files, so this one must stay an object of its own.
set_source_files_properties(integrator.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
