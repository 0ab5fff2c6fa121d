#!/usr/bin/env bash
# Installs potpourri3d from PyPI into build/venv, where isofront-bench looks for it.
set -euo pipefail
# shellcheck source=tools/scripts/setup.sh
source "$(dirname "$0")/../tools/scripts/setup.sh"

require_python_packages 'potpourri3d>=1.3'
echo "potpourri3d is in $venv"
