#!/usr/bin/env bash
# Runs every formatter's check and every linter. clang-tidy, the slow one, comes last.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"
cd "$root"

require_packages clang-format clang-tidy shellcheck
require_python_packages -r tools/requirements-lint.txt
configure build

folders=(bench core io tests tools)
find "${folders[@]}" \( -name '*.cpp' -o -name '*.h' \) -exec clang-format --dry-run --Werror {} +
find "${folders[@]}" -name '*.sh' -exec shellcheck .ci/run {} +
"$venv/bin/ruff" format --check "${folders[@]}"
"$venv/bin/ruff" check "${folders[@]}"
find "${folders[@]}" -name '*.py' -exec "$venv/bin/mypy" {} +

# The largest files go first, so that no core waits for one of them at the end. OpenMP is off
# because clang cannot read GCC's omp.h.
find "${folders[@]}" -name '*.cpp' -printf '%s %p\n' | sort -rn | cut -d ' ' -f 2- |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build --quiet \
    --extra-arg=-fno-caret-diagnostics --extra-arg=-fno-openmp
