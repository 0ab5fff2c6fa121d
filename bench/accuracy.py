"""Prints a Markdown table of both methods' relative errors, and of the excess length of paths.

Beside each mesh NAME.EXTENSION lies NAME.exact.npy, with a row of exact distances for each source.
"""

import argparse
import tempfile
import warnings
from pathlib import Path

import isofront
import numpy as np
from numpy.typing import NDArray


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):.5f}".rstrip("0").rstrip(".")


def mean_and_worst(found: list[NDArray[np.float32]], exact: NDArray[np.float64]) -> str:
    errors = np.abs(np.array(found)[exact > 0] / exact[exact > 0] - 1)
    return f"{percent(errors.mean())} / {percent(errors.max())}"


def worst_path(cache: isofront.Cache, row: NDArray[np.float64], paths: int) -> float:
    source = int(row.argmin())
    field = cache.solve(source)
    ends = np.random.default_rng(source).choice(np.flatnonzero(row > 0), paths)
    return max(float(cache.shortest_path(v, source, field=field).length / row[v] - 1) for v in ends)


def measure(mesh: Path, paths: int, folder: Path) -> list[str]:
    name = mesh.name.partition(".")[0]
    exact = np.atleast_2d(np.load(mesh.with_name(f"{name}.exact.npy"))).astype(np.float64)
    sources = exact.argmin(axis=1)
    cache = isofront.preprocess(mesh, folder / "cache")
    reports: list[isofront.Report] = []
    heat = [cache.solve(s, method="heat", on_report=reports.append) for s in sources]
    return [
        name,
        f"{cache.mesh.vertices:,}",
        f"{reports[0].mesh.roughness:.3f}",
        percent(reports[0].expected_error or 0),
        mean_and_worst(list(heat), exact),
        mean_and_worst([cache.solve(s, tolerance=0.01) for s in sources], exact),
        mean_and_worst([cache.solve(s, method="wavefront") for s in sources], exact),
        mean_and_worst([cache.solve(s, tolerance=0.0001) for s in sources], exact),
        mean_and_worst([cache.solve(s, exact=True) for s in sources], exact).partition("/ ")[2],
        percent(max(0, *(worst_path(cache, row, paths) for row in exact))),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("meshes", nargs="+", type=Path)
    parser.add_argument("--paths", type=int, default=20, help="for each source")
    arguments = parser.parse_args()

    warnings.simplefilter("ignore", isofront.IsofrontWarning)
    heads = [
        "Mesh",
        "Vertices",
        "Roughness",
        "Heat, expected",
        "Heat",
        "0.01",
        "0.001",
        "0.0001",
        "Exact",
        "Paths",
    ]
    print(f"| {' | '.join(heads)} |\n{'|---' * len(heads)}|")
    with tempfile.TemporaryDirectory(dir=".") as folder:
        for mesh in arguments.meshes:
            print(f"| {' | '.join(measure(mesh, arguments.paths, Path(folder)))} |", flush=True)


if __name__ == "__main__":
    main()
