"""Meshes for the tests, and where the project is."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"

Mesh = tuple[NDArray[np.float64], NDArray[np.int64]]


def grid(side: int = 101) -> Mesh:
    """Flat, with unit cells, so that distance is along straight lines. Vertex x + side * y."""
    y, x = np.divmod(np.arange(side * side), side)
    corner = np.flatnonzero((x < side - 1) & (y < side - 1))[:, None]
    faces = np.vstack([corner + np.array(f) for f in ([0, 1, side + 1], [0, side + 1, side])])
    return np.column_stack([x, y, 0 * x]).astype(np.float64), faces


def bumpy(side: int = 101) -> Mesh:
    """Hills over the unit square."""
    vertices, faces = grid(side)
    vertices /= side - 1
    vertices[:, 2] = 0.08 * np.sin(9 * vertices[:, 0]) * np.cos(7 * vertices[:, 1])
    return vertices, faces


def write_ply(path: Path, vertices: NDArray[np.float64], faces: NDArray[np.int64]) -> None:
    records = np.zeros(len(faces), [("count", "u1"), ("corners", "<i4", 3)])
    records["count"], records["corners"] = 3, faces
    header = [
        "ply",
        "format binary_little_endian 1.0",
        f"element vertex {len(vertices)}",
        *(f"property double {axis}" for axis in "xyz"),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
        "end_header\n",
    ]
    path.write_bytes(
        "\n".join(header).encode() + vertices.astype("<f8").tobytes() + records.tobytes()
    )


def straight(vertices: NDArray[np.float64], *points: NDArray[np.float64]) -> NDArray[np.float64]:
    """The distances through space, a row for each of the points."""
    return np.array([np.linalg.norm(vertices - point, axis=1) for point in points])
