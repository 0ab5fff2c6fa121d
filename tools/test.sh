#!/usr/bin/env bash
# Installs what is missing, builds everything and runs the tests. Arguments go to ctest:
#   tools/test.sh -R Oracle
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"

configure "$root/build" -DISOFRONT_TESTS=ON
build "$root/build"
run_tests "$root/build" "$@"
