"""The .ply and .vtu results, as meshio and VTK read them."""

from pathlib import Path

import meshio
import numpy as np
import pytest
from command import run
from numpy.typing import NDArray
from surfaces import Mesh, bumpy, grid, straight, write_ply
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

pytestmark = pytest.mark.usefixtures("folder")


def in_order(faces: NDArray[np.int64]) -> list[list[int]]:
    """The faces may come in any order, but each keeps its winding."""
    return sorted(faces.reshape(-1, 3).tolist())


def with_island() -> Mesh:
    """Shuffled hills in several patches, then a separate triangle and an unused vertex."""
    vertices, faces = bumpy(150)
    place = np.random.default_rng(1).permutation(len(vertices))
    extra = np.array([[2, 0, 0], [3, 0, 0], [2, 1, 0], [9, 9, 9]])
    island = len(vertices) + np.arange(3)
    return np.vstack([vertices[np.argsort(place)], extra]), np.vstack([place[faces], island])


@pytest.mark.parametrize("name", ["out.ply", "out.vtu"])
def test_the_mesh_and_its_fields_read_back_exactly(name: str) -> None:
    vertices, faces = with_island()
    write_ply(Path("mesh.ply"), vertices, faces)
    run("preprocess mesh.ply -o cache --source 5,700")
    run("solve cache -o d.npy --labels l.npy")
    run(f"solve cache -o {name}")
    distances, labels = np.load("d.npy"), np.load("l.npy")
    assert np.isinf(distances[-4:]).all()
    assert set(labels) == {-1, 0, 1}

    mesh = meshio.read(name)
    assert np.array_equal(mesh.points, vertices)
    assert in_order(mesh.cells_dict["triangle"]) == in_order(faces)
    assert np.array_equal(mesh.point_data["distance"], distances)
    assert np.array_equal(mesh.point_data["label"], labels)

    reader = vtkPLYReader() if name == "out.ply" else vtkXMLUnstructuredGridReader()
    reader.SetFileName(name)
    reader.Update()
    data = reader.GetOutput()
    points = vtk_to_numpy(data.GetPoints().GetData())
    scalars = vtk_to_numpy(data.GetPointData().GetScalars())
    cells = data.GetPolys() if name == "out.ply" else data.GetCells()
    assert in_order(vtk_to_numpy(cells.GetConnectivityArray())) == in_order(faces)
    if name == "out.vtu":
        assert np.array_equal(points, vertices)
        assert np.array_equal(scalars, distances)
        assert np.array_equal(vtk_to_numpy(data.GetPointData().GetArray("label")), labels)
    else:
        # VTK keeps a PLY's points as floats, and shows its colours; MeshLab reads its quality.
        assert np.array_equal(points, vertices.astype(np.float32))
        assert np.corrcoef(scalars[:-4, 1], distances[:-4])[0, 1] < -0.95
        assert (scalars[-4:] == scalars[-1, 0]).all()
        largest = distances[:-4].max()
        assert np.array_equal(mesh.point_data["quality"], np.minimum(distances, largest))


@pytest.mark.parametrize("name", ["out.ply", "OUT.VTU"])
def test_coordinates_are_floats_where_that_is_exact(name: str) -> None:
    vertices, faces = grid(20)
    write_ply(Path("mesh.ply"), vertices, faces)
    run(f"run mesh.ply -o {name}")
    mesh = meshio.read(name)
    assert mesh.points.dtype == np.float32
    assert np.array_equal(mesh.points, vertices)
    assert np.allclose(mesh.point_data["distance"], straight(vertices, vertices[0])[0], atol=0.4)


def test_a_welded_vertex_keeps_its_place_and_position() -> None:
    vertices = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1e-9, 0], [1, 1, 0], [0, 1, 0]])
    write_ply(Path("mesh.ply"), vertices, np.arange(6).reshape(2, 3))
    run("run mesh.ply -o out.vtu --weld 1e-6")
    mesh = meshio.read("out.vtu")
    assert np.array_equal(mesh.points, vertices)
    assert in_order(mesh.cells_dict["triangle"]) == [[0, 1, 2], [1, 4, 2]]
    assert np.allclose(mesh.point_data["distance"][[1, 2, 3, 5]], 1)
