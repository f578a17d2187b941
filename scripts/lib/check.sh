# shellcheck shell=bash
# Assertions for scripts. The first that fails ends the script.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck disable=SC2034 # for the scripts
version=$(sed -n 's|^  <version>\(.*\)</version>|\1|p' "$root/pom.xml")

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# check CLAIM COMMAND...
check() {
  local said
  said=$("${@:2}") || fail "$1${said:+$'\n'$said}"
  echo "  ok: $1"
}

# eventually CLAIM COMMAND...
eventually() {
  local deadline=$((SECONDS + 120)) said
  until said=$("${@:2}" 2>&1); do
    ((SECONDS < deadline)) || fail "$1${said:+$'\n'$said}"
    sleep 0.2
  done
  echo "  ok: $1"
}

require() {
  local program
  for program; do
    command -v "$program" >/dev/null || fail "$program is not installed; .ci/install lists the packages"
  done
}
