#!/usr/bin/env bash
# Installs what is missing, builds isofront, computes the distances from a mesh's vertex 0 by
# both methods, and draws them. Without a mesh it makes one whose true distances are known.
set -euo pipefail
# shellcheck source=tools/scripts/setup.sh
source "$(dirname "$0")/scripts/setup.sh"

if (($# > 1)) || [[ ${1:-} == -?* ]]; then
  echo "usage: tools/demo.sh [MESH]" >&2
  exit 2
fi
if (($# == 1)) && [[ $1 != - && ! -e $1 ]]; then
  echo "There is no file $1" >&2
  exit 1
fi

configure "$root/build"
build "$root/build" isofront
isofront=$root/build/bin/isofront
out=$root/build/demo
mkdir -p "$out"

step() { printf '\n== %s\n' "$1"; }

mesh=${1:-$out/sphere.ply}
view=()
if (($# == 0)); then
  view=(--size 920x690 --azimuth -85 --elevation -66)
  step "Making an unevenly meshed sphere of a million vertices"
  python3 "$root/tools/scripts/demo_mesh.py" "$mesh" "$out/exact.txt"
fi

step "Preprocessing"
"$isofront" preprocess "$mesh" -o "$out/cache" --source 0
step "Solving with the heat pipeline"
"$isofront" solve "$out/cache" -o "$out/heat.npy" --method heat
step "Solving with the wavefront"
"$isofront" solve "$out/cache" -o "$out/distances.npy" --method wavefront
if (($# == 0)); then
  step "The heat's error, against the great-circle distances"
  "$isofront" compare "$out/heat.npy" "$out/exact.txt"
  step "The wavefront's error"
  "$isofront" compare "$out/distances.npy" "$out/exact.txt"
else
  step "The heat's error, against the wavefront, which is within 0.1% at every vertex"
  "$isofront" compare "$out/heat.npy" "$out/distances.npy"
fi
step "Drawing"
"$isofront" render "$out/cache" "$out/distances.npy" -o "$out/picture.png" "${view[@]}"
printf '\nThe distances are in %s\nand their picture is %s\n' "$out/distances.npy" "$out/picture.png"
