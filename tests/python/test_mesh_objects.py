"""The meshes of other libraries go wherever a pair of arrays does."""

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import isofront
import meshio
import numpy as np
import pytest
import pyvista
import trimesh
from nibabel import gifti
from surfaces import grid, straight

SIDE = 6
VERTICES, FACES = grid(SIDE)
QUADS = FACES[: len(FACES) // 2, :1] + np.array([0, 1, SIDE + 1, SIDE])


def as_gifti() -> gifti.GiftiImage:
    return gifti.GiftiImage(
        darrays=[
            gifti.GiftiDataArray(FACES.astype(np.int32), "NIFTI_INTENT_TRIANGLE"),
            gifti.GiftiDataArray(VERTICES.astype(np.float32), "NIFTI_INTENT_POINTSET"),
        ]
    )


MAKERS: dict[str, Callable[[], object]] = {
    "trimesh": lambda: trimesh.Trimesh(VERTICES, FACES, process=False),
    "pyvista": lambda: pyvista.PolyData.from_regular_faces(VERTICES, FACES),
    "pyvista quads": lambda: pyvista.PolyData.from_regular_faces(VERTICES, QUADS),
    "pyvista grid": lambda: pyvista.ImageData(dimensions=(SIDE, SIDE, 1)),
    "meshio": lambda: meshio.Mesh(VERTICES, [("line", [[0, 1]]), ("triangle", FACES)]),
    "meshio quads": lambda: meshio.Mesh(VERTICES[:, :2], [("quad", QUADS)]),
    "nibabel": as_gifti,
}


@pytest.mark.parametrize("kind", MAKERS)
def test_a_mesh_object_keeps_its_numbering(kind: str, folder: Path) -> None:
    mesh = MAKERS[kind]()
    distances = isofront.distance(mesh, 8)  # type: ignore[call-overload]
    np.testing.assert_allclose(distances, straight(VERTICES, VERTICES[8])[0], rtol=1e-3)
    assert isofront.preprocess(mesh, folder / "cache").mesh.area == 25  # type: ignore[arg-type]
    assert len(isofront.contours(mesh, distances, 0.5)) == 1  # type: ignore[arg-type]


def test_a_concave_quadrilateral_is_split_inside(folder: Path) -> None:
    dart = meshio.Mesh([[0, 0, 0], [2, 1, 0], [4, 0, 0], [2, 3, 0]], [("quad", [[0, 1, 2, 3]])])
    assert isofront.preprocess(dart, folder / "cache").mesh.area == pytest.approx(4)


def test_what_is_no_surface_is_refused() -> None:
    solid = meshio.Mesh(np.eye(4)[:, :3], [("tetra", [[0, 1, 2, 3]])])
    for mesh in (solid, pyvista.ImageData(dimensions=(2, 2, 2)), gifti.GiftiImage()):
        with pytest.raises(ValueError, match="surface"):
            isofront.distance(mesh)
    with pytest.raises(TypeError, match="scene"):
        isofront.distance(trimesh.Scene())


def test_none_of_them_is_imported() -> None:
    code = "import sys, isofront; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"trimesh", "pyvista", "meshio", "nibabel", "scipy"} & set(modules)
