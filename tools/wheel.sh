#!/usr/bin/env bash
# Installs what is missing, and builds a wheel that carries its shared libraries into build/dist.
set -euo pipefail
# shellcheck source=tools/setup.sh
source "$(dirname "$0")/setup.sh"
cd "$root"

require_build_packages
require_python_packages auditwheel patchelf 'nanobind>=3.1,<4' 'scikit-build-core>=1.2'
PATH=$venv/bin:$PATH

# Beside build/ and with CMake's default compiler, so that ccache finds the objects of that tree.
export CXX=${CXX:-c++}
tree=$root/build-wheel
rm -f "$tree"/*.whl
pip wheel --quiet --disable-pip-version-check --no-deps --no-build-isolation \
  --config-settings build-dir="$tree" --wheel-dir "$tree" .
rm -f build/dist/*.whl
auditwheel repair --wheel-dir build/dist "$tree"/*.whl >&2
ls "$root"/build/dist/*.whl
