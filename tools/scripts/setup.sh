# shellcheck shell=bash
# Sourced by the project's scripts: installs what is missing, and builds.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
venv=$root/build/venv

# Runs a command while no other script of this checkout installs anything.
in_turn() {
  mkdir -p "$root/build"
  (flock 9 && "$@") 9>"$root/build/install.lock"
}

# Installs those of the named Debian or Ubuntu packages that are missing.
require_packages() { in_turn install_missing "$@"; }

install_missing() {
  if ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu; assuming that you have the equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    # The "ii " is per architecture, so there may be several.
    if [[ $(dpkg-query -W -f '${db:Status-Abbrev}' "$package" 2>/dev/null) != *"ii "* ]]; then
      missing+=("$package")
    fi
  done
  ((${#missing[@]} > 0)) || return 0

  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "There is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    as_root=(sudo)
  fi
  echo "Installing ${missing[*]}" >&2
  # One broken third-party source fails the update, although the install may still work.
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq -y --no-install-recommends "${missing[@]}" >&2 </dev/null && return
  echo "Could not install them. Releases before Debian 12 and Ubuntu 24.04 lack some;" \
    "docs/building.md says how to build there." >&2
  return 1
}

# Installs the named PyPI packages into build/venv.
require_python_packages() {
  require_packages python3 python3-dev python3-venv
  in_turn install_in_venv "$@"
}

install_in_venv() {
  [[ -x $venv/bin/pip ]] || python3 -m venv "$venv"
  "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile "$@" >&2
}

# Installs what the library and the command need.
require_build_packages() {
  require_packages g++ cmake ninja-build pkg-config libboost-iostreams-dev libcli11-dev \
    libfast-float-dev libfmt-dev libhwy-dev libpng-dev libtbb-dev libxxhash-dev libzstd-dev \
    fonts-dejavu-core libstb-dev nlohmann-json3-dev libexpat1-dev libgeotiff-dev libtiff-dev \
    proj-data python3 zlib1g-dev
}

# configure DIRECTORY [CMAKE OPTION...]
configure() {
  local directory=$1 generator=()
  shift
  require_build_packages
  require_packages libbenchmark-dev libeigen3-dev libgmock-dev libgtest-dev
  # A directory that is configured already keeps its generator.
  [[ -f $directory/CMakeCache.txt ]] || generator=(-G Ninja)
  cmake -S "$root" -B "$directory" "${generator[@]}" --log-level=WARNING "$@" >&2
}

# configure_everything DIRECTORY [CMAKE OPTION...]: with the tests and the Python package.
configure_everything() {
  require_python_packages -r "$root/tools/scripts/requirements-test.txt"
  configure "$1" -DISOFRONT_TESTS=ON -DISOFRONT_TEST_FILES= -DISOFRONT_BENCH=ON \
    -DISOFRONT_PYTHON=ON -DPython_EXECUTABLE="$venv/bin/python" "${@:2}"
}

# build DIRECTORY [TARGET...]
build() {
  local directory=$1
  shift
  cmake --build "$directory" --parallel "$(nproc)" --target "${@:-all}" >&2
}

# run_tests DIRECTORY [CTEST OPTION...]
run_tests() {
  ctest --test-dir "$1" --parallel "$(nproc)" --output-on-failure --no-tests=error "${@:2}"
}
