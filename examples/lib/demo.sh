# shellcheck shell=sh
# What the demonstrations share. A script sets `here` to its own folder and then reads this file.
# Whatever these functions start is stopped when the script ends.
set -eu
: "${here:?}"

# An archive has the launcher in bin, and a checkout at its root.
hedgerow=$here/../../bin/hedgerow
jar=$here/../../lib/hedgerow.jar
if [ ! -x "$hedgerow" ]; then
  hedgerow=$here/../../hedgerow
  jar=$here/../../target/hedgerow.jar
  # This builds the jar, which the servers may need too.
  "$hedgerow" --version >/dev/null
fi

scratch=$(mktemp -d)
started=
# shellcheck disable=SC2086 # it holds several process ids
trap 'kill $started 2>/dev/null || true; wait; rm -r "$scratch"' EXIT
trap 'exit 130' HUP INT TERM

# start_process COMMAND...: starts it in the background, and sets `first_line` to the first line that it prints.
# Its log is shown only if it ends before that.
start_process() {
  output=$(mktemp "$scratch/output.XXXXXX")
  "$@" >"$output" 2>"$output.log" &
  started="$! $started"
  until read -r first_line <"$output"; do
    kill -0 "$!" 2>/dev/null || { cat "$output.log" >&2; echo "demo: this ended too soon: $*" >&2; exit 1; }
    sleep 0.1
  done
}

# start_servers FILE.java [ARGUMENT...]: runs a program of this folder, and sets `urls` to the first line that it prints.
start_servers() {
  program=$here/$1
  shift
  start_process "${JAVA_HOME:+$JAVA_HOME/bin/}java" -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp "$jar" "$program" "$@"
  # shellcheck disable=SC2034 # the scripts use it
  urls=$first_line
}

# start_dispatcher [FLAG...]: serves this folder's scenario.yaml on a free port, and sets `proxy` to its URL.
start_dispatcher() {
  start_process "$hedgerow" dispatcher "$here/scenario.yaml" --http 0 "$@"
  # shellcheck disable=SC2034 # the scripts use it
  proxy=http://${first_line##* }
}

# measure LABEL URL [FLAG...]: sends requests with `hedgerow loadgen`, and prints one row of a table.
# DEMO_JOBS is the number of requests that are measured. Half as many come first, from which the dispatcher learns.
measure() {
  label=$1
  shift
  jobs=${DEMO_JOBS:-1200}
  results=$(mktemp -d "$scratch/results.XXXXXX")
  "$hedgerow" loadgen --rate "${demo_rate:-200}" --warmup $((jobs / 2)) --jobs "$jobs" --out "$results" "$@" \
    >"$results.log" 2>&1 || [ -f "$results/points.csv" ] || { cat "$results.log" >&2; exit 1; }
  row_format='%-36s %9s %7s %8s %8s %8s\n'
  # shellcheck disable=SC2059 # the heading and the rows share the format
  [ -n "${has_heading:-}" ] || printf "$row_format" '' requests errors 'p50 ms' 'p90 ms' 'p99 ms'
  has_heading=yes
  LC_ALL=C awk -F, -v label="$label" -v format="$row_format" '
    function ms(name) { return sprintf("%.1f", $column["latency_ms." name]) }
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
    NR == 2 {
      offered = $column["jobs.offered"]
      printf format, label, offered, offered - $column["jobs.completed"], ms("p50"), ms("p90"), ms("p99")
      if ($column["valid"] != "true") print "  This machine was too busy to send on time, so that row is unreliable."
    }' "$results/points.csv"
}
