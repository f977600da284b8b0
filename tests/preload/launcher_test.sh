#!/usr/bin/env bash
# launcher_test.sh <test> <exprb-run> <folder of the test programs> [<MPI launcher>...]
set -euo pipefail

launcher=$2 programs=$3 mpi=("${@:4}")
host=$programs/linking_host
unreached="no integrator of"

# expect <exit status> <text that is printed> <command>...
expect() {
  local status=0
  output=$("${@:3}" 2>&1) || status=$?
  [[ $status == "$1" && $output == *"$2"* ]] && return
  printf '%s\nexpected status %s and "%s"; got status %s and:\n%s\n' "${*:3}" "$1" "$2" "$status" "$output"
  exit 1
}

# As expect, and exprb-run itself has nothing to say.
expect_quietly() {
  expect "$@"
  [[ $output != *exprb-run:* ]] || { echo "$output" && exit 1; }
}

case $1 in
  TakesOverALibrarysIntegrator)
    expect 0 "ran on ARKODE" "$host" implicit
    expect_quietly 0 "ran on exprb" "$launcher" "$host" implicit
    ;;
  PassesOtherSteppersOn) expect_quietly 0 "" "$launcher" "$host" multirate ;;
  LetsExceptionsThrough) expect_quietly 0 "caught from f" "$launcher" "$host" throw ;;
  FindsAPrivatelyLoadedArkode)
    load=("$launcher" "$programs/loading_host" "$programs/libarkode_user.so")
    expect_quietly 0 "ran on exprb" "${load[@]}" implicit
    expect_quietly 0 "" "${load[@]}" multirate
    ;;
  FollowsChildProcesses)
    # shellcheck disable=SC2016 # the inner shell expands it
    expect_quietly 0 "ran on exprb" "$launcher" sh -c '"$0" implicit; true' "$host"
    ;;
  ReportsAnotherSundials)
    expect 0 "uses SUNDIALS 99.1.2" \
      "$launcher" "$programs/loading_host" "$programs/libfuture_arkode.so" it
    [[ $output == *"NOT on exprb"* && $output == *"it ran on the future ARKODE"* ]]
    ;;
  ReportsThatNothingReachedIt)
    expect 0 "$unreached" "$launcher" "$host" nothing
    expect 0 "$unreached" "$launcher" env -u LD_PRELOAD "$host" implicit
    ;;
  EndsAsTheProgramDoes)
    expect 7 "" "$launcher" sh -c 'exit 7'
    # shellcheck disable=SC2016 # the inner shell expands them
    {
      expect 143 "" "$launcher" sh -c 'kill -TERM $$'
      expect 9 "" "$launcher" sh -c 'trap "exit 9" USR1; kill -USR1 $PPID; while sleep 0.01; do :; done'
    }
    expect 127 "cannot run ./absent" "$launcher" ./absent
    expect 125 "usage" "$launcher"
    expect 125 "--fast is not an option" "$launcher" --fast "$host"
    ;;
  RunsUnderMpi)
    expect_quietly 0 "ran on exprb"$'\n'"ran on exprb" "${mpi[@]}" "$launcher" "$host" implicit
    expect_quietly 0 "ran on exprb"$'\n'"ran on exprb" "$launcher" "${mpi[@]}" "$host" implicit
    ;;
  RunsDealII)
    cmake -S "$(dirname "$0")/deal_ii" -B "$programs/deal_ii" > /dev/null
    cmake --build "$programs/deal_ii"
    expect_quietly 0 "error" "$launcher" "$programs/deal_ii/heat"
    echo "$output"
    expect_quietly 0 "caught from f" "$launcher" "$programs/deal_ii/heat" throw
    ;;
  *) exit 2 ;;
esac
