#!/usr/bin/env bash
# Runs every formatter's check and every linter. clang-tidy, the slow one, comes last.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"
cd "$root"

require_packages clang-format clang-tidy shellcheck
require_python_packages -r tools/requirements-lint.txt
configure_everything build/lint -DISOFRONT_UNITY="bench;core;io;tests;tools;tools/python"

folders=(bench core io tests tools)
find "${folders[@]}" \( -name '*.cpp' -o -name '*.h' \) -exec clang-format --dry-run --Werror {} +
find "${folders[@]}" -name '*.sh' -exec shellcheck .ci/run {} +
"$venv/bin/ruff" format --check "${folders[@]}"
"$venv/bin/ruff" check "${folders[@]}"
find "${folders[@]}" -name '*.py' -exec "$venv/bin/mypy" {} +

# Lints the files named on standard input. OpenMP is off because clang cannot read GCC's omp.h.
tidy() {
  xargs -r -d '\n' -n 1 -P "$(nproc)" clang-tidy -p build/lint --config-file=.clang-tidy --quiet \
    --extra-arg=-fno-caret-diagnostics --extra-arg=-fno-openmp "$@"
}

# clang-tidy spends most of its time in the system's headers, so it reads the groups of a unity
# build, and then each source that is in none. The groups go first, as they take longest.
mapfile -t groups < <(sed -n 's/^ *"file": "\(.*_cxx\.cxx\)",\?$/\1/p' build/lint/compile_commands.json)
{
  wc -l "${groups[@]}" | sort -rn | sed -n 's/^ *[0-9]* \(.*\.cxx\)$/\1/p'
  find "${folders[@]/#/$root/}" -name '*.cpp' |
    grep -vxFf <(sed -n 's/^#include "\(.*\)"$/\1/p' "${groups[@]}")
} | tidy

# This check sees only the file that it is given, not those which a group includes.
grep -rlE --include='*.cpp' '^ *namespace \w+ =' "${folders[@]}" |
  tidy --checks='-*,misc-unused-alias-decls'
