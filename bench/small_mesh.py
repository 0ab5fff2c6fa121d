"""Times one call on arrays: isofront.distance against potpourri3d.compute_distance.

With --libigl it times exact distances against libigl's exact_geodesic instead.
The two take turns in one process, so that a change in the machine's speed affects both.
"""

import argparse
import statistics
import time
from collections.abc import Callable

import igl
import isofront
import numpy as np
import potpourri3d
from numpy.typing import NDArray


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh", help="an OBJ, PLY, OFF or STL file of triangles")
    parser.add_argument("--exact", help="a text file of the true distances from vertex 0")
    parser.add_argument("--libigl", action="store_true")
    parser.add_argument("--rounds", type=int, default=21)
    parser.add_argument("--threads", type=int, help="isofront's; by default every core")
    arguments = parser.parse_args()

    vertices, faces = potpourri3d.read_mesh(arguments.mesh)
    none, every = np.zeros(0, np.int64), np.arange(len(vertices))
    peers: dict[str, Callable[[], NDArray[np.floating]]] = {
        "potpourri3d": lambda: potpourri3d.compute_distance(vertices, faces, 0),
        "libigl": lambda: igl.exact_geodesic(vertices, faces, every[:1], none, every, none),
    }
    peer = "libigl" if arguments.libigl else "potpourri3d"
    solvers: dict[str, Callable[[], NDArray[np.floating]]] = {
        peer: peers[peer],
        "isofront": lambda: isofront.distance(
            vertices, faces, 0, exact=arguments.libigl, threads=arguments.threads
        ),
    }
    times: dict[str, list[float]] = {name: [] for name in solvers}
    for _ in range(arguments.rounds):
        for name, solve in solvers.items():
            start = time.perf_counter()
            solve()
            times[name].append(1000 * (time.perf_counter() - start))

    print(f"{len(vertices)} vertices, {arguments.rounds} rounds")
    for name, taken in times.items():
        line = f"{name:12} median {statistics.median(taken):.1f} ms, first {taken[0]:.1f} ms"
        if arguments.exact:
            exact = np.loadtxt(arguments.exact)
            errors = np.abs(solvers[name]() - exact)[exact > 0] / exact[exact > 0]
            line += f", mean error {errors.mean():.3%}"
        print(line)
    ratio = statistics.median(times[peer]) / statistics.median(times["isofront"])
    print(f"isofront is {ratio:.2f} times as fast")


if __name__ == "__main__":
    main()
