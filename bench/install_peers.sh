#!/usr/bin/env bash
# Installs potpourri3d and libigl from PyPI into build/venv, where the benchmarks look for them.
set -euo pipefail
# shellcheck source=tools/scripts/setup.sh
source "$(dirname "$0")/../tools/scripts/setup.sh"

require_python_packages 'potpourri3d>=1.3' libigl
echo "potpourri3d and libigl are in $venv"
