# The targets package (a .deb) and package_source (a .tar.gz).

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "the exprb developers")
set(CPACK_PACKAGE_VENDOR "the exprb developers")
set(CPACK_PACKAGE_DESCRIPTION
  "The library, its headers and exprb-run, with CMake and pkg-config files and the manual.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libsundials-dev, libsuitesparse-dev, libeigen3-dev")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME exprb-${PROJECT_VERSION})
set(CPACK_VERBATIM_VARIABLES ON)
string(REGEX REPLACE "[][+.*()^$?|]" "\\\\\\0" source_pattern ${PROJECT_SOURCE_DIR})
string(REGEX REPLACE "[][+.*()^$?|]" "\\\\\\0" binary_pattern ${PROJECT_BINARY_DIR})
set(CPACK_SOURCE_IGNORE_FILES
  "^${source_pattern}/(\\.git|build[^/]*)(/|$)" "^${binary_pattern}(/|$)")

include(CPack)
