#!/usr/bin/env bash
# Runs every formatter's check and every linter, also after one fails. clang-tidy, the slow one,
# comes last.
set -euo pipefail
# shellcheck source=tools/scripts/setup.sh
source "$(dirname "$0")/scripts/setup.sh"
cd "$root"

require_packages clang-format clang-tidy shellcheck
require_python_packages -r tools/scripts/requirements-lint.txt
configure_everything build/lint -DISOFRONT_LINT=ON -DISOFRONT_UNITY=OFF

status=0
trap 'status=1' ERR
set +e

folders=(bench core io tests tools)
find "${folders[@]}" \( -name '*.cpp' -o -name '*.h' \) -exec clang-format --dry-run --Werror {} +
find "${folders[@]}" -name '*.sh' -exec shellcheck .ci/run {} +
"$venv/bin/python" tools/scripts/check_includes.py
"$venv/bin/ruff" format --check "${folders[@]}"
"$venv/bin/ruff" check "${folders[@]}"
find bench tools -name '*.py' -exec "$venv/bin/mypy" {} +

# Lints the files named on standard input. OpenMP is off because clang cannot read GCC's omp.h.
tidy() {
  xargs -r -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build/lint --config-file=.clang-tidy --quiet \
    --extra-arg=-fno-caret-diagnostics --extra-arg=-fno-openmp "$@"
}

# Every source is in one of these batches (tools/cmake/unity.cmake).
grep -oP '"file": "\K.*/lint_sources\.dir/Unity/.*\.cxx' build/lint/compile_commands.json | tidy

# This check sees only the file that it is given, not those which a batch includes.
grep -rlE --include='*.cpp' '^ *namespace \w+ =' "${folders[@]}" |
  tidy --checks='-*,misc-unused-alias-decls'

exit "$status"
