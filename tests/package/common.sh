# shellcheck shell=bash
# Shared by the package tests: moves to a scratch folder, with a user's project in consumer/.
set -euo pipefail

# shellcheck disable=SC2034 # the tests use them
declare source_dir build_dir sundials_dir version with_fortran shared
# shellcheck source=/dev/null
source "$1"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
cp -r "$source_dir/tests/package/consumer" .
cp "$source_dir"/examples/{paper_problem.c,paper_problem.h,paper_cpp.cpp,paper_fortran.f90} consumer
cp "$source_dir"/tests/fortran/{relaxation,drop_in_test}.f90 consumer

fail() {
  echo "$*" >&2
  exit 1
}

# with_cmake <build folder> <language> <target> <sources> [cmake options]
with_cmake() {
  echo "==== $2 program on $3, in $1"
  cmake -S consumer -B "$1" --log-level=WARNING \
    -DLANGUAGE="$2" -DLIBRARY="$3" -DSOURCES="${4// /;}" "${@:5}"
  cmake --build "$1"
  "$1/program"
}

# with_pkg_config <prefix> <compiler and options> <package> <sources>
with_pkg_config() {
  echo "==== $2 on $3.pc, from $1"
  local folder flags
  folder=$(find "$1" -name pkgconfig)
  flags=$(PKG_CONFIG_PATH=$folder pkg-config --cflags --libs "$3")
  # shellcheck disable=SC2086 # these are lists of words
  (cd consumer && $2 $4 $flags -o ../program)
  ./program
}

# use <prefix> <language> <compiler and options> <target> <package> <sources>
use() {
  with_cmake "$(mktemp -d -p .)" "$2" "$4" "$6" -DCMAKE_PREFIX_PATH="$1"
  with_pkg_config "$1" "$3" "$5" "$6"
}

# Runs a program that was built without exprb through the launcher of the install in $1.
use_launcher() {
  [[ $shared == ON ]] || return 0
  echo "==== exprb-run, from $1"
  cmake -S consumer -B plain --log-level=WARNING -DLANGUAGE=C -DSOURCES=arkode_program.c \
    -DLIBRARY="SUNDIALS::arkode;SUNDIALS::nvecserial;m" -DCMAKE_PREFIX_PATH="$1"
  cmake --build plain
  if plain/program 2> /dev/null; then fail "The program passes on ARKODE too."; fi
  "$1/bin/exprb-run" plain/program
}

c_sources="main.c paper_problem.c"

# Builds and runs a program for each language and library against the install in $1.
use_install() {
  use "$1" C "$CC -std=c99 -pedantic-errors" exprb::exprb exprb "$c_sources"
  use "$1" C "$CC" exprb::arkode exprb-arkode arkode_program.c
  use "$1" CXX "$CXX -std=c++17" exprb::exprb exprb paper_cpp.cpp
  [[ $with_fortran == ON ]] || return 0
  use "$1" Fortran "$FC" exprb::fortran exprb-fortran paper_fortran.f90
  with_pkg_config "$1" "$FC" exprb-fortran "relaxation.f90 drop_in_test.f90"
}
