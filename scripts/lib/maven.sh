# shellcheck shell=bash
# Maven with a private repository, for the checks that install Hedgerow.

# Makes the repository in this folder. It shares every download with the usual one, and keeps Hedgerow's own artifacts out of it.
use_private_repository() {
  repository=$1
  mkdir -p "$repository/dev" ~/.m2/repository/dev
  borrow ~/.m2/repository dev "$repository"
  borrow ~/.m2/repository/dev hedgerow "$repository/dev"
}

borrow() { find "$1" -mindepth 1 -maxdepth 1 ! -name "$2" -exec ln -s -t "$3" {} +; }

maven() { mvn --batch-mode --quiet -Dmaven.repo.local="$repository" "$@"; }
