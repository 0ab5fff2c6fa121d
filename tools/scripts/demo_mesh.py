"""Writes the demo's mesh, a unit sphere, and its true distances from vertex 0.

The sphere is a cube's lattice, shaken and projected outwards, with each square cut along a random
diagonal. So the triangles differ in size and shape, and no row of edges follows a great circle.
It needs only the standard library.

Usage: demo_mesh.py MESH.ply DISTANCES.txt
"""

import math
import random
import struct
import sys
from collections.abc import Iterator
from itertools import pairwise, product
from pathlib import Path

CELLS = 408  # Along a side of the cube: 6 * 408**2 + 2 = 998,786 vertices.
SHAKE = 0.2  # In cells. Below a quarter, no triangle can fold over.

Node = tuple[int, ...]
Point = tuple[float, ...]
Triangle = tuple[int, int, int]


def cube_sides() -> Iterator[list[list[Node]]]:
    """Yields each side's lattice nodes, in rows."""
    steps = range(CELLS + 1)
    for level in (0, CELLS):
        yield [[(level, i, j) for j in steps] for i in steps]
        yield [[(i, level, j) for j in steps] for i in steps]
        yield [[(i, j, level) for j in steps] for i in steps]


def on_sphere(node: Node, rng: random.Random) -> Point:
    """Shakes a node within its side, or along its edge, and projects it."""
    x, y, z = (c - CELLS / 2 + (rng.uniform(-SHAKE, SHAKE) if 0 < c < CELLS else 0) for c in node)
    length = math.hypot(x, y, z)
    return x / length, y / length, z / length


def make_sphere() -> tuple[list[Point], list[Triangle]]:
    rng = random.Random(1)
    index: dict[Node, int] = {}
    triangles: list[Triangle] = []
    for side in cube_sides():
        rows = [[index.setdefault(node, len(index)) for node in row] for row in side]
        for (low, high), j in product(pairwise(rows), range(CELLS)):
            a, b, c, d = low[j], low[j + 1], high[j + 1], high[j]
            triangles += [(a, b, c), (a, c, d)] if rng.random() < 0.5 else [(a, b, d), (b, c, d)]
    return [on_sphere(node, rng) for node in index], triangles


def write_ply(path: Path, points: list[Point], triangles: list[Triangle]) -> None:
    header = (
        "ply\nformat binary_little_endian 1.0\n"
        f"element vertex {len(points)}\n"
        "property double x\nproperty double y\nproperty double z\n"
        f"element face {len(triangles)}\n"
        "property list uchar uint vertex_indices\nend_header\n"
    )
    with path.open("wb") as file:
        file.write(header.encode())
        file.writelines(struct.pack("<3d", *point) for point in points)
        file.writelines(struct.pack("<B3I", 3, *corners) for corners in triangles)


def write_distances(path: Path, points: list[Point]) -> None:
    half_chords = (min(1.0, math.dist(point, points[0]) / 2) for point in points)
    with path.open("w") as file:
        file.writelines(f"{2 * math.asin(half):.9g}\n" for half in half_chords)


def main() -> None:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    points, triangles = make_sphere()
    write_ply(Path(sys.argv[1]), points, triangles)
    write_distances(Path(sys.argv[2]), points)


if __name__ == "__main__":
    main()
