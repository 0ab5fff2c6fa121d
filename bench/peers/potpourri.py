"""The process in which isofront-bench runs potpourri3d's solvers.

Usage: pp3d-fast-marching|pp3d-heat ARRAYS OUT.npy SOURCE...   (mesh_arrays.h describes ARRAYS)
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

try:
    import numpy as np
    import potpourri3d
    from numpy.typing import ArrayLike
except ImportError as error:
    sys.exit(f"{error.name} is not installed; run bench/install_peers.sh, or pass --python")


def read_mesh(path: Path) -> tuple[ArrayLike, ArrayLike]:
    with path.open("rb") as file:
        vertices, triangles = np.fromfile(file, "<u8", 2).tolist()
        points = np.fromfile(file, "<f8", 3 * vertices).reshape(-1, 3)
        return points, np.fromfile(file, "<i4", 3 * triangles).reshape(-1, 3)


def fast_marching(points: ArrayLike, faces: ArrayLike) -> Callable[[list[int]], ArrayLike]:
    solver = potpourri3d.MeshFastMarchingDistanceSolver(points, faces)
    # Each source is a curve of one point, and a point without coordinates is a vertex.
    return lambda sources: solver.compute_distance([[(source, [])] for source in sources])


def heat(points: ArrayLike, faces: ArrayLike) -> Callable[[list[int]], ArrayLike]:
    solver = potpourri3d.MeshHeatMethodDistanceSolver(points, faces)
    return lambda sources: solver.compute_distance_multisource(sources)


METHODS = {"pp3d-fast-marching": fast_marching, "pp3d-heat": heat}


def main() -> None:
    if len(sys.argv) < 5 or sys.argv[1] not in METHODS:
        sys.exit(__doc__)
    method, arrays, output, *sources = sys.argv[1:]
    mesh = read_mesh(Path(arrays))

    start = time.perf_counter()
    solve = METHODS[method](*mesh)
    ready = time.perf_counter()
    distances = solve([int(source) for source in sources])
    done = time.perf_counter()

    np.save(output, np.asarray(distances, dtype=np.float32))
    print(f"set-up: {ready - start}\nsolve: {done - ready}")


if __name__ == "__main__":
    main()
