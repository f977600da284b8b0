# Compiles and runs the code of the pages below, as the tests example.<page>_<n>_<type>.
#
# A page's blocks fenced as c, cpp or fortran are joined in order, each language apart, and a block
# with `int main(` or `end program` completes a program. A block that is not meant to compile has
# another word after its language, as in ```c fragment.

set(pages README.md docs/tutorial.md docs/cpp.md docs/fortran.md)

function(add_program name code)
  set(file ${CMAKE_CURRENT_BINARY_DIR}/${name})
  file(WRITE ${file}.new "${code}")
  file(COPY_FILE ${file}.new ${file} ONLY_IF_DIFFERENT)

  set(libraries "")
  if(name MATCHES "\\.f90$")
    set(libraries exprb::fortran)
  elseif(code MATCHES "arkode_(ark|erk)step\\.h")
    set(libraries exprb::arkode)
  endif()
  string(MAKE_C_IDENTIFIER ${name} target)
  exprb_add_example(${target} SOURCES ${file} LIBRARIES ${libraries})
  # Code for reading need not mark the parameters that a callback ignores.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:C,CXX>:-Wno-unused-parameter>)
endfunction()

function(add_programs_of page language extension)
  file(READ ${PROJECT_SOURCE_DIR}/${page} rest)
  cmake_path(GET page STEM stem)
  string(TOLOWER ${stem} stem)
  set(count 0)
  set(code "")
  while(rest MATCHES "\n```${language}(\n.*)")
    string(FIND "${CMAKE_MATCH_1}" "\n```" end)
    if(end LESS 0)
      message(FATAL_ERROR "${page} has a ${language} block that is not closed")
    endif()
    string(SUBSTRING "${CMAKE_MATCH_1}" 0 ${end} block)
    string(SUBSTRING "${CMAKE_MATCH_1}" ${end} -1 rest)
    string(APPEND code "${block}\n")
    if(block MATCHES "int main\\(|end program")
      math(EXPR count "${count} + 1")
      add_program(${stem}_${count}.${extension} "${code}")
      set(code "")
    endif()
  endwhile()
  if(NOT code STREQUAL "")
    message(FATAL_ERROR "${page} ends with ${language} code that belongs to no program:${code}")
  endif()
endfunction()

foreach(page IN LISTS pages)
  file(GLOB path CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${page})
  if(NOT path)
    continue()
  endif()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  add_programs_of(${page} c c)
  add_programs_of(${page} cpp cpp)
  if(TARGET exprb::fortran)
    add_programs_of(${page} fortran f90)
  endif()
endforeach()

foreach(check api links)
  add_test(NAME manual.${check} COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DCHECK=${check}
    -P ${CMAKE_CURRENT_SOURCE_DIR}/check_manual.cmake)
endforeach()
