# exprb-run and the library that it preloads. In the build folder they lie side by side.

exprb_add_interception(exprb_preload_objects preload.cpp)
target_compile_definitions(exprb_preload_objects PRIVATE
  EXPRB_LIBRARY="$<TARGET_SONAME_FILE_NAME:exprb>")

set(preload_folder ${CMAKE_INSTALL_LIBDIR}/exprb)
add_library(exprb_preload MODULE $<TARGET_OBJECTS:exprb_preload_objects>)
set_target_properties(exprb_preload PROPERTIES
  LINKER_LANGUAGE C
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
  BUILD_RPATH $<TARGET_FILE_DIR:exprb>
  INSTALL_RPATH $ORIGIN/..)
target_link_libraries(exprb_preload PRIVATE ${CMAKE_DL_LIBS})

file(RELATIVE_PATH from_launcher ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/exprb)
add_executable(exprb_run exprb_run.cpp)
set_target_properties(exprb_run PROPERTIES
  OUTPUT_NAME exprb-run RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(exprb_run PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_compile_definitions(exprb_run PRIVATE
  EXPRB_PRELOAD_FOLDER="${from_launcher}"
  EXPRB_PRELOAD_FILE="$<TARGET_FILE_NAME:exprb_preload>"
  EXPRB_VERSIONS="${PROJECT_VERSION}, for SUNDIALS ${SUNDIALS_VERSION}")
exprb_compile_cheaply(exprb_run)
add_dependencies(exprb_run exprb_preload exprb)

install(TARGETS exprb_preload DESTINATION ${preload_folder})
install(TARGETS exprb_run)
