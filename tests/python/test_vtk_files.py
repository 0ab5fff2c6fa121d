"""VTK's XML and legacy files, as VTK writes them."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from command import run
from foreign_files import as_read, read_vtp, refusal, report, triangle_set, warnings_of
from surfaces import bumpy
from vtkmodules import vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import VTK_TETRA, vtkCellArray, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkTriangleFilter
from vtkmodules.vtkFiltersSources import vtkSphereSource

pytestmark = pytest.mark.usefixtures("folder")

SIDE = 9


def output_of(algorithm: Any, data: Any) -> Any:
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def surface() -> Any:
    """Rows of strips, warped quadrilaterals and triangles in turn, with data of every kind."""
    positions = bumpy(SIDE)[0] + np.random.default_rng(2).normal(0, 0.005, (SIDE * SIDE, 3))
    points, polygons, strips = vtkPoints(), vtkCellArray(), vtkCellArray()
    points.SetData(numpy_to_vtk(positions, deep=True))
    for row in range(SIDE - 1):
        low = range(row * SIDE, (row + 1) * SIDE)
        if row % 3 == 0:
            strips.InsertNextCell(2 * SIDE, [v + up for v in low for up in (SIDE, 0)])
            continue
        for v in low[:-1]:
            quad = [v, v + 1, v + SIDE + 1, v + SIDE]
            for face in [quad] if row % 3 == 1 else [quad[:3], [v, *quad[2:]]]:
                polygons.InsertNextCell(len(face), face)
    data = vtkPolyData(points=points, polys=polygons, strips=strips)
    data.GetPointData().SetScalars(numpy_to_vtk(positions[:, 2], deep=True))
    note = vtkStringArray(name="note")
    note.InsertNextValue("POINTS <and> POLYGONS")
    data.GetFieldData().AddArray(note)
    points.GetData().GetRange(-1)  # It leaves METADATA in a legacy file.
    return data


def write(name: str, data: Any, *settings: str, **values: int) -> None:
    is_grid = isinstance(data, vtkUnstructuredGrid)
    kind = "UnstructuredGrid" if is_grid else "PolyData"
    legacy = name.endswith(".vtk")
    writer = getattr(
        *(vtkIOLegacy, f"vtk{kind}Writer") if legacy else (vtkIOXML, f"vtkXML{kind}Writer")
    )()
    for setting in settings:
        getattr(writer, setting)()
    for key, value in values.items():
        getattr(writer, f"Set{key}")(value)
    writer.SetFileName(name)
    writer.SetInputData(data)
    assert writer.Write() == 1


def check_as_vtk_sees_it(name: str, data: Any) -> None:
    points, triangles = as_read(name)
    expected = output_of(vtkTriangleFilter(), data)
    np.testing.assert_allclose(points, vtk_to_numpy(expected.GetPoints().GetData()), atol=1e-5)
    assert triangles == triangle_set(vtk_to_numpy(expected.GetPolys().GetConnectivityArray()))


@pytest.mark.parametrize("name", ["mesh.vtp", "mesh.vtu"])
@pytest.mark.parametrize("header", ["UInt32", "UInt64"])
@pytest.mark.parametrize("compressor", ["None", "ZLib"])
@pytest.mark.parametrize("mode", ["Ascii", "Binary", "Appended", "AppendedRaw"])
def test_every_xml_variant_is_read(name: str, header: str, compressor: str, mode: str) -> None:
    data = surface() if name.endswith("p") else output_of(vtkAppendFilter(), surface())
    settings = (
        f"SetDataModeTo{mode.removesuffix('Raw')}",
        f"SetCompressorTypeTo{compressor}",
        f"SetHeaderTypeTo{header}",
        "SetByteOrderToBigEndian"
        if header == "UInt32" and name.endswith("u")
        else "SetIdTypeToInt32",
    )
    write(name, data, *settings, EncodeAppendedData=mode != "AppendedRaw", BlockSize=256)
    check_as_vtk_sees_it(name, surface())


@pytest.mark.parametrize("mode", ["Ascii", "Binary", "Appended"])
def test_pieces_follow_each_other(mode: str) -> None:
    sphere = vtkSphereSource(theta_resolution=12)
    writer = vtkIOXML.vtkXMLPolyDataWriter(file_name="mesh.vtp", number_of_pieces=3)
    getattr(writer, f"SetDataModeTo{mode}")()
    writer.SetInputConnection(sphere.GetOutputPort())
    writer.Write()
    assert Path("mesh.vtp").read_bytes().count(b"<Piece") == 3
    check_as_vtk_sees_it("mesh.vtp", read_vtp("mesh.vtp"))
    assert report("info mesh.vtp --weld 1e-6")["boundary_edges"] == 0


@pytest.mark.parametrize("grid", [False, True])
@pytest.mark.parametrize("version", [30, 42, 51])
@pytest.mark.parametrize("kind", ["ASCII", "Binary"])
def test_every_legacy_variant_is_read(kind: str, version: int, *, grid: bool) -> None:
    data = output_of(vtkAppendFilter(), surface()) if grid else surface()
    write("mesh.vtk", data, f"SetFileTypeTo{kind}", FileVersion=max(version, 42))
    if version == 30:  # Its cells are laid out as in 4.2.
        path = Path("mesh.vtk")
        path.write_bytes(path.read_bytes().replace(b"Version 4.2", b"Version 3.0"))
    check_as_vtk_sees_it("mesh.vtk", surface())


@pytest.mark.parametrize("name", ["out.vtp", "out.vtu"])
def test_a_result_is_a_mesh_and_a_field_again(name: str) -> None:
    for line in (f"scan.ply -o {name}", "scan.ply -o first.npy", f"{name} -o again.npy"):
        run(f"run {line} --method heat -q")
    np.testing.assert_allclose(np.load("again.npy"), np.load("first.npy"), rtol=1e-4)
    assert report(f"compare {name} first.npy")["largest_error"] == 0
    if name.endswith("p"):
        scalars = vtk_to_numpy(read_vtp(name).GetPointData().GetScalars())
        assert np.array_equal(scalars, np.load("first.npy"))


@pytest.mark.parametrize("name", ["solid.vtu", "solid.vtk"])
def test_volume_cells_are_refused_with_advice(name: str) -> None:
    grid = vtkUnstructuredGrid(points=surface().GetPoints())
    grid.InsertNextCell(VTK_TETRA, 4, [0, 1, SIDE, SIDE + 1])
    write(name, grid)
    assert "cell 0 is a volume cell" in refusal(f"info {name}")
    assert "Extract Surface" in refusal(f"info {name}")


def test_lines_are_ignored_with_a_warning() -> None:
    data, lines = surface(), vtkCellArray()
    lines.InsertNextCell(2, [0, 80])
    data.SetLines(lines)
    for name in ("mesh.vtp", "mesh.vtk"):
        write(name, data)
        assert "vertices or lines: 1" in warnings_of(f"info {name}")


def test_damage_is_refused_with_its_place() -> None:
    def refusal_after(name: str, old: bytes, new: bytes) -> str:
        Path("bad").write_bytes(Path(name).read_bytes().replace(old, new, 1))
        message = refusal("info bad --memory 32M")
        assert "bad, line" in message or "bad, byte" in message
        return message

    write("mesh.vtp", surface(), "SetDataModeToAppended", EncodeAppendedData=False)
    write("mesh.vtk", surface(), "SetFileTypeToBinary")
    assert "243 of the" in refusal_after("mesh.vtp", b'Points="81"', b'Points="4000000000"')
    assert "4000000000" in refusal_after("mesh.vtk", b"POINTS 81", b"POINTS 4000000000")
    assert "ZLib" in refusal_after("mesh.vtp", b"ZLib", b"LZ4")
    assert "Extract Surface" in refusal_after("mesh.vtp", b'"PolyData"', b'"ImageData"')
    assert "cut short" in refusal_after("mesh.vtp", Path("mesh.vtp").read_bytes()[-200:], b"")


@pytest.mark.skipif("ISOFRONT_DATA" not in os.environ, reason="ISOFRONT_DATA is not set")
def test_public_files_have_the_counts_and_areas_that_their_libraries_give() -> None:
    Path("public").symlink_to(Path(os.environ["ISOFRONT_DATA"]) / "more-formats")
    _, *rows = Path("public/expected.tsv").read_text().splitlines()
    assert rows
    for name, *_, vertices, triangles, area in (row.split("\t") for row in rows):
        mesh = report(f"info public/{name}")
        assert (mesh["vertices"], mesh["triangles"]) == (int(vertices), int(triangles)), name
        assert mesh["area"] == pytest.approx(float(area), rel=1e-4), name
