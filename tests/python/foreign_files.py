"""Files as rasterio, nibabel and VTK write them, and meshes as isofront reads them."""

import json
from typing import Any

import numpy as np
import rasterio
from command import attempt, run
from nibabel.gifti import GiftiDataArray, GiftiImage
from numpy.typing import NDArray
from rasterio.transform import Affine
from surfaces import bumpy
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

UTM = "EPSG:32633"
NORTH_UP = Affine(10, 0, 500_000, 0, -10, 5_000_000)


def hills(rows: int = 37, columns: int = 53) -> NDArray[np.float64]:
    """Whole heights from 0 to 100, which every type of sample holds."""
    row, column = np.mgrid[:rows, :columns]
    return np.asarray(np.round(50 + 50 * np.sin(column / 5) * np.cos(row / 7)))


def write_raster(name: str, values: NDArray[Any], **given: Any) -> None:
    """`given` has options of rasterio.open, and `band` properties to set on the dataset."""
    bands = values.reshape(-1, *values.shape[-2:])
    band, tags, mask = given.pop("band", {}), given.pop("tags", {}), given.pop("mask", None)
    profile = {"driver": "GTiff", "dtype": "float32", "crs": UTM, "transform": NORTH_UP} | given
    count, height, width = bands.shape
    with (
        rasterio.Env(GDAL_TIFF_INTERNAL_MASK=True),
        rasterio.open(name, "w", count=count, height=height, width=width, **profile) as raster,
    ):
        raster.update_tags(**tags)
        raster.write(bands.astype(profile["dtype"]))
        for key, value in band.items():
            setattr(raster, key, [value])
        if mask is not None:
            raster.write_mask(mask)


def write_gifti(name: str, points: NDArray[Any], faces: NDArray[Any]) -> None:
    arrays = [
        GiftiDataArray(points.astype(np.float32), "pointset"),
        GiftiDataArray(faces.astype(np.int32), "triangle"),
    ]
    GiftiImage(darrays=arrays).to_filename(name)


def write_manual_samples() -> None:
    """The terrain and the cortex that the manual's examples name."""
    write_raster("dem.tif", hills())
    points, faces = bumpy(21)
    write_gifti("lh.surf.gii", points, faces)
    mask = GiftiDataArray((points[:, 1] < 0.8).astype(np.float32))
    GiftiImage(darrays=[mask]).to_filename("lh.mask.shape.gii")


def read_raster(name: str) -> NDArray[np.float64]:
    """With infinity where GDAL sees no data."""
    with rasterio.open(name) as raster:
        return np.asarray(raster.read(1, masked=True).astype(np.float64).filled(np.inf))


def cell_centres(name: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Their x and y, where GDAL puts them."""
    with rasterio.open(name) as raster:
        row, column = np.mgrid[: raster.height, : raster.width] + 0.5
        t = raster.transform
    return t.c + t.a * column + t.b * row, t.f + t.d * column + t.e * row


def read_vtp(name: str) -> Any:
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(name)
    reader.Update()
    assert reader.GetErrorCode() == 0
    return reader.GetOutput()


def triangle_set(faces: NDArray[Any]) -> list[list[int]]:
    return sorted(np.sort(faces.reshape(-1, 3)).tolist())


def as_read(arguments: str) -> tuple[NDArray[np.float64], list[list[int]]]:
    """The points and the triangles that isofront finds in a file."""
    run(f"run {arguments} -o as-read.vtp -q")
    data = read_vtp("as-read.vtp")
    corners = vtk_to_numpy(data.GetPolys().GetConnectivityArray())
    return vtk_to_numpy(data.GetPoints().GetData()).astype(np.float64), triangle_set(corners)


def report(line: str) -> Any:
    result = attempt(line + " --json")
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def warnings_of(line: str) -> str:
    return "\n".join(report(line)["warnings"])


def refusal(line: str) -> str:
    result = attempt(line + " -q")
    assert result.returncode in (1, 2), result.stderr
    return result.stderr
