"""The wavefront's distances and paths against libigl's exact solver, by the worst vertex."""

import csv
import gzip
import os
from pathlib import Path

import igl
import isofront
import meshio
import numpy as np
import pytest
from scipy.spatial import ConvexHull
from surfaces import Mesh, grid

DATA = Path(os.environ.get("ISOFRONT_DATA", "/nonexistent"))
needs_data = pytest.mark.skipif(not DATA.exists(), reason="ISOFRONT_DATA names no folder of meshes")
INDEX = DATA / "real" / "index.tsv"
REAL = list(csv.DictReader(INDEX.read_text().splitlines(), delimiter="\t")) if DATA.exists() else []
REAL = [row for row in REAL if (DATA / "real" / f"{row['name']}.ply.gz").exists()]

BOUNDS = [
    ({}, 1e-3),
    ({"tolerance": 0.01}, 0.01),
    ({"tolerance": 1e-4}, 1e-4),
    ({"exact": True}, 1e-5),
]


def by_libigl(mesh: Mesh, source: int) -> np.ndarray:
    vertices, faces = mesh
    none = np.zeros(0, np.int64)
    return igl.exact_geodesic(
        vertices, faces, np.array([source]), none, np.arange(len(vertices)), none
    )


def relative_errors(found: np.ndarray, exact: np.ndarray) -> np.ndarray:
    assert np.array_equal(found == 0, exact == 0)
    return np.abs(found[exact > 0] / exact[exact > 0] - 1)


def read(path: Path) -> Mesh:
    mesh = meshio.read(path)
    return mesh.points.astype(np.float64), mesh.cells_dict["triangle"].astype(np.int64)


def noisy_grid() -> Mesh:
    vertices, faces = grid(41)
    vertices[:, 2] = np.random.default_rng(1).normal(size=len(vertices))
    return vertices, faces


def voxel_ball() -> Mesh:
    """The faces between the voxels inside a ball and those outside."""
    inside = np.linalg.norm(np.indices((19, 19, 19)) - 9, axis=0) < 7.7
    squares = []
    for axis in range(3):
        normal, u, v = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        for cell in np.argwhere(np.diff(inside, axis=axis)):
            ring = cell + normal + np.array([0 * u, u, u + v, v])
            squares.append(ring if inside[tuple(cell)] else ring[::-1])
    vertices, corners = np.unique(np.vstack(squares), axis=0, return_inverse=True)
    corners = corners.reshape(-1, 4)
    return vertices.astype(np.float64), np.vstack([corners[:, :3], corners[:, [0, 2, 3]]])


@pytest.mark.parametrize("mesh", [noisy_grid(), voxel_ball()], ids=["noise", "voxels"])
def test_rough_meshes_keep_each_bound(mesh: Mesh) -> None:
    for source in np.random.default_rng(2).integers(len(mesh[0]), size=5):
        exact = by_libigl(mesh, source)
        for options, bound in BOUNDS:
            assert (
                relative_errors(isofront.distance(*mesh, source, **options), exact).max() <= bound
            )


@needs_data
@pytest.mark.parametrize("row", REAL, ids=lambda row: row["name"])
def test_real_meshes_keep_each_bound(row: dict[str, str], tmp_path: Path) -> None:
    file = DATA / "real" / f"{row['name']}.ply.gz"
    cache = isofront.preprocess(file, tmp_path / "cache")
    sources = map(int, row["sources"].split(","))
    cases = list(zip(sources, np.load(DATA / "real" / f"{row['name']}.exact.npy"), strict=True))
    random = np.random.default_rng(3)
    if cache.mesh.vertices < 3000:
        (tmp_path / "mesh.ply").write_bytes(gzip.decompress(file.read_bytes()))
        mesh = read(tmp_path / "mesh.ply")
        cases += [(s, by_libigl(mesh, s)) for s in random.integers(len(mesh[0]), size=5)]

    means = [relative_errors(cache.solve(source), exact).mean() for source, exact in cases]
    assert np.mean(means) <= 2e-4
    for source, exact in cases[: 1 if cache.mesh.vertices > 50_000 else None]:
        for options, bound in BOUNDS:
            assert relative_errors(cache.solve(source, **options), exact).max() <= bound
        for vertex in random.integers(len(exact), size=2):
            length = cache.shortest_path(vertex, source).length
            assert (1 - 1e-5) * exact[vertex] <= length <= 1.001 * exact[vertex]


def test_many_points_on_a_sphere_get_their_own_cells() -> None:
    random = np.random.default_rng(4)
    vertices = random.normal(size=(10_000, 3))
    vertices /= np.linalg.norm(vertices, axis=1, keepdims=True)
    faces = ConvexHull(vertices).simplices
    points = vertices[faces[random.choice(len(faces), 300, replace=False)]].mean(axis=1)
    found, labels = isofront.distance(vertices, faces, source_points=points, labels=True)
    # Over so short a way, the surface is within half a percent of the chord.
    chords = np.linalg.norm(vertices[:, None] - points, axis=2)
    assert np.allclose(found, chords.min(axis=1), rtol=0.005, atol=0)
    assert np.allclose(found, chords[np.arange(len(labels)), labels], rtol=0.005, atol=0)


@needs_data
@pytest.mark.parametrize(
    ("name", "source", "vertex", "distance"),
    [("plate-with-hole", 9, 32, 3.1005), ("pipe", 0, 16, 3.13655)],
)
def test_coarse_parts(name: str, source: int, vertex: int, distance: float, tmp_path: Path) -> None:
    cache = isofront.preprocess(DATA / "inputs" / f"{name}.obj", tmp_path / "cache")
    assert cache.solve(source)[vertex] == pytest.approx(distance, rel=1e-3)


@needs_data
def test_twin_edges_are_no_shortcut() -> None:
    mesh = read(DATA / "inputs" / "thin-isosurface.obj")
    for source in range(0, len(mesh[0]), 10):
        with pytest.warns(isofront.IsofrontWarning, match="at infinity"):
            found = isofront.distance(*mesh, source, exact=True)
        found[np.isinf(found)] = 0  # As libigl has it for the other parts.
        assert relative_errors(found, by_libigl(mesh, source)).max() <= 1e-5
