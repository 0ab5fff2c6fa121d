#!/usr/bin/env bash
# Installs what is missing, and builds a wheel that carries its shared libraries into build/dist.
set -euo pipefail
# shellcheck source=tools/scripts/setup.sh
source "$(dirname "$0")/scripts/setup.sh"
cd "$root"

require_build_packages
require_python_packages auditwheel patchelf wheel 'nanobind>=3.1,<4' 'scikit-build-core>=1.2'
PATH=$venv/bin:$PATH

# add_licences UNPACKED_WHEEL: those of the libraries that it carries or has compiled in.
add_licences() {
  if ! command -v dpkg-query >/dev/null; then
    echo "Add the licences of the libraries in isofront.libs before you pass this wheel on." >&2
    return
  fi
  local licences library package
  local packages=(fonts-dejavu-core libcli11-dev libfast-float-dev libstb-dev nlohmann-json3-dev
    proj-data)
  licences=$(echo "$1"/*.dist-info/licenses)
  for library in "$1"/isofront.libs/*; do
    # auditwheel puts a hash into the name.
    library=$(basename "$library" | sed -E 's/-[0-9a-f]{8}\././')
    packages+=("$(dpkg-query --search "*/lib/*-linux-*/$library" | sed -n '1s/:.*//p')")
  done
  for package in "${packages[@]}"; do
    cp "/usr/share/doc/$package/copyright" "$licences/$package"
  done
  cp /usr/share/common-licenses/{Apache-2.0,GPL-2} "$licences" # Debian's notices only refer to them.
  cp "$(find "$venv" -path '*/nanobind-*.dist-info/*' -name LICENSE)" "$licences/nanobind"
}

# Beside build/ and with CMake's default compiler, so that ccache finds the objects of that tree.
export CXX=${CXX:-c++}
tree=$root/build-wheel
rm -f "$tree"/*.whl
pip wheel --quiet --disable-pip-version-check --no-deps --no-build-isolation \
  --config-settings build-dir="$tree" --wheel-dir "$tree" .
rm -rf "$tree"/{repaired,unpacked} build/dist/*.whl
auditwheel repair --wheel-dir "$tree/repaired" "$tree"/*.whl >&2
wheel unpack --dest "$tree/unpacked" "$tree"/repaired/*.whl >&2
add_licences "$tree"/unpacked/*
mkdir -p build/dist
wheel pack --dest-dir build/dist "$tree"/unpacked/* >&2
ls "$root"/build/dist/*.whl
