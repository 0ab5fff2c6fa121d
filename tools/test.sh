#!/usr/bin/env bash
# Installs what is missing, builds everything, and runs the C++ tests, the Python tests and the
# manual's examples. With arguments, which go to ctest, it runs only C++ tests:
#   tools/test.sh -R Oracle
set -euo pipefail
# shellcheck source=tools/scripts/setup.sh
source "$(dirname "$0")/scripts/setup.sh"
cd "$root"

require_packages dpkg-dev file time # For the tests of the .deb and of the memory cap.
configure_everything build
build build
run_tests build "$@"
if (($# == 0)); then
  "$venv/bin/pytest"
fi
