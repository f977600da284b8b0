#!/usr/bin/env bash
# time_programs.sh <build folder> <group> [<pattern of names>]
#
# Times whole programs on ARKODE and on exprb, and prints a table in Markdown. The groups are
# examples, clients, contracts and hypre. The build's target time_<group> builds the programs and
# runs this. EXPRB_TIMEOUT limits each run, in seconds.
set -euo pipefail
export LC_ALL=C LD_BIND_NOW=1 OMP_NUM_THREADS=1

mapfile -t cases < <(compgen -G "$(realpath "$1")/timed/$2/${3:-*}.case" | sort)
((${#cases[@]} > 0)) || { echo "This build has no such programs." >&2 && exit 2; }
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

repeat_microseconds=100000
most_repeats=15
most_seconds=${EXPRB_TIMEOUT:-600}

# Prints the least time of the command, summed over its ranks, the peak memory of a rank, and the
# exit status. Its output goes to output.txt.
least_time() {
  local least=0 spent=0 memory=0 status=0 runs time rank_time rank_memory
  for ((runs = 0; runs < most_repeats && spent < repeat_microseconds; ++runs)); do
    : > stopwatch
    EXPRB_STOPWATCH=$scratch/stopwatch timeout "$most_seconds" "$@" > output.txt 2>&1 < /dev/null ||
      status=$?
    time=0
    while read -r rank_time rank_memory; do
      time=$((time + rank_time)) memory=$((rank_memory > memory ? rank_memory : memory))
    done < stopwatch
    ((time > 0)) || break
    spent=$((spent + time))
    if ((least == 0 || time < least)); then least=$time; fi
  done
  echo "$least $memory $status"
}

printed_error() { awk '/Max error/ { e = sprintf("%.1e", $NF) } END { print e ? e : "-" }' output.txt; }

# Prints the name, each side's time, memory, status and error, and the status of the case's test.
measure() {
  local test='' test_folder='' on_exprb=() on_arkode=() test_status=0
  # shellcheck source=/dev/null
  source "$1"
  if [[ -n $test ]]; then
    ctest --test-dir "$test_folder" -C Extended -R "^$test\$" --no-tests=error > /dev/null 2>&1 ||
      test_status=$?
  fi
  echo "$(basename "$1" .case) $(least_time "${on_arkode[@]}") $(printed_error)" \
    "$(least_time "${on_exprb[@]}") $(printed_error) $test_status"
}

echo "| Program | ARKODE (ms) | exprb (ms) | exprb / ARKODE | Memory (MB) | Errors | Right |"
echo "|---|--:|--:|--:|--:|---|---|"
for case in "${cases[@]}"; do measure "$case"; done | awk '
  function ms(time) { return sprintf(time < 1e5 ? "%.3g" : "%.0f", time / 1000) }
  $2 == 0 || $6 == 0 {
    printf "| %s | | | %s did not end | | | **no** |\n", $1, $6 == 0 ? "exprb" : "ARKODE"
    ++wrong
    next
  }
  {
    ratio = $6 / $2
    right = $8 == 0 && $10 == 0
    printf "| %s | %s | %s | %.2f | %.0f, %.0f | %s | %s |\n", $1, ms($2), ms($6), ratio,
      $3 / 1024, $7 / 1024, $5 == "-" ? "" : $5 ", " $9, right ? "yes" : "**no**"
    if (!right) { ++wrong; next }
    log_sum += log(ratio); ++count; slow += ratio > 1.5
    if (ratio > worst) { worst = ratio; worst_name = $1 }
  }
  END {
    print "\nMemory and errors are those on ARKODE, then on exprb."
    printf "exprb / ARKODE over %d right runs: geometric mean %.2f; worst %.2f (%s); %d over 1.5; %d wrong.\n",
      count, count ? exp(log_sum / count) : 0, worst, worst_name, slow, wrong
    exit wrong > 0
  }'
