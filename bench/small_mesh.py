"""Times one call on arrays: isofront.distance against potpourri3d.compute_distance.

The two take turns in one process, so that a change in the machine's speed affects both.
"""

import argparse
import statistics
import time
from collections.abc import Callable

import isofront
import numpy as np
import potpourri3d
from numpy.typing import NDArray


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("mesh", help="an OBJ, PLY, OFF or STL file of triangles")
    parser.add_argument("--exact", help="a text file of the true distances from vertex 0")
    parser.add_argument("--rounds", type=int, default=21)
    parser.add_argument("--threads", type=int, help="isofront's; by default every core")
    arguments = parser.parse_args()

    vertices, faces = potpourri3d.read_mesh(arguments.mesh)
    solvers: dict[str, Callable[[], NDArray[np.floating]]] = {
        "isofront": lambda: isofront.distance(vertices, faces, 0, threads=arguments.threads),
        "potpourri3d": lambda: potpourri3d.compute_distance(vertices, faces, 0),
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
            line += f", mean error {errors.mean():.2%}"
        print(line)
    ratio = statistics.median(times["potpourri3d"]) / statistics.median(times["isofront"])
    print(f"isofront is {ratio:.2f} times as fast")


if __name__ == "__main__":
    main()
