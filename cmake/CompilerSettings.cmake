# Language standards, warnings and sanitizers for every target of this project.

set(CMAKE_C_STANDARD 99)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)

add_compile_options(
  "$<$<COMPILE_LANGUAGE:C,CXX>:-Wall;-Wextra;-Wconversion>"
  "$<$<COMPILE_LANG_AND_ID:Fortran,GNU>:-std=f2008;-Wall>")
if(EXPRB_WARNINGS_AS_ERRORS)
  add_compile_options(-Werror)
endif()

if(EXPRB_SANITIZE)
  add_compile_options(
    -fsanitize=${EXPRB_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=${EXPRB_SANITIZE})
endif()
