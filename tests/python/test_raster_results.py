"""From an elevation model to results that GDAL lays over it."""

import json
from pathlib import Path
from typing import Any

import isofront
import numpy as np
import pyproj
import pytest
import rasterio
from command import run
from foreign_files import (
    NORTH_UP,
    cell_centres,
    hills,
    read_raster,
    read_vtp,
    refusal,
    report,
    warnings_of,
    write_raster,
)
from PIL import Image
from rasterio.transform import Affine
from vtkmodules.util.numpy_support import vtk_to_numpy

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]

ROTATED = Affine(8, 6, 500_000, 6, -8, 5_000_000)
DEGREES = {"crs": "EPSG:4326", "transform": Affine(1e-3, 0, 7, 0, -1e-3, 46)}
ALBERS = "+proj=aea +lat_0=23 +lon_0=-90 +lat_1=29 +lat_2=45 +datum=WGS84 +units=m"
GRIDS: list[dict[str, Any]] = [
    {},
    DEGREES,
    {"transform": ROTATED, "tags": {"AREA_OR_POINT": "Point"}},
    {"crs": "EPSG:2227+5703", "band": {"scales": 0.5, "offsets": 100}},
    {"crs": ALBERS},
    {"crs": None, "transform": None},
]


def centre(row: int, column: int) -> str:
    x, y = cell_centres("dem.tif")
    return f"{x[row, column]},{y[row, column]}"


def write_terrain_with_lake(**options: Any) -> None:
    heights = hills()
    heights[10:20, 20:30] = -1
    write_raster("dem.tif", heights, nodata=-1, **options)


@pytest.mark.parametrize("grid", GRIDS)
def test_the_result_lies_exactly_over_its_input(grid: dict[str, Any]) -> None:
    write_terrain_with_lake(**grid)
    run(f"preprocess dem.tif -o cache --source 0 --source-point={centre(30, 40)} -q")
    run("solve cache -o out.npy --labels labels.npy -q")
    assert warnings_of("solve cache -o out.tif --labels labels.tif") == ""
    for name, dtype in (("out.tif", "float32"), ("labels.tif", "int32")):
        with rasterio.open("dem.tif") as given, rasterio.open(name) as result:
            assert (result.crs, result.transform) == (given.crs, given.transform)
            assert result.tags().get("AREA_OR_POINT") == given.tags().get("AREA_OR_POINT")
            assert (result.dtypes, result.scales, result.offsets) == ((dtype,), (1,), (0,))
            assert np.array_equal(result.read_masks(1), given.read_masks(1))
    distances = read_raster("out.tif")
    assert np.array_equal(distances.ravel(), np.load("out.npy"))
    assert distances[30, 40] == 0
    labels = np.nan_to_num(read_raster("labels.tif"), posinf=-1)
    assert np.array_equal(labels.ravel(), np.load("labels.npy"))


@pytest.mark.parametrize("transform", [NORTH_UP, ROTATED, Affine(30, 0, 0, 0, -10, 0)])
def test_a_flat_raster_gives_straight_lines_in_every_direction(transform: Affine) -> None:
    write_raster("dem.tif", np.full((101, 121), 300), transform=transform)
    x, y = cell_centres("dem.tif")
    x0, y0 = x[50, 60] + 3.3, y[50, 60] - 1.2
    run(f"run dem.tif -o out.tif --source-point={x0},{y0} -q")
    np.testing.assert_allclose(read_raster("out.tif"), np.hypot(x - x0, y - y0), rtol=1e-3)


@pytest.mark.parametrize("latitude", [0, 70])
def test_sea_level_in_degrees_gives_the_ellipsoids_geodesics(latitude: float) -> None:
    transform = Affine(0.02, 0, -1, 0, -0.02, latitude + 1)
    write_raster("dem.tif", np.zeros((100, 100)), crs="EPSG:4326", transform=transform)
    run(f"run dem.tif -o out.tif --source-point=-0.103,{latitude + 0.055} -q")
    x, y = cell_centres("dem.tif")
    *_, exact = pyproj.Geod(ellps="WGS84").inv(0 * x - 0.103, 0 * y + latitude + 0.055, x, y)
    np.testing.assert_allclose(read_raster("out.tif"), exact, rtol=1e-3)


@pytest.mark.parametrize("across", [(0.7, 0.2), (0.2, 0.7)])
def test_a_map_point_lies_straight_above_its_place_on_a_cliff(across: tuple[float, float]) -> None:
    write_raster("dem.tif", np.tile(100.0 * np.arange(6), (6, 1)))
    x, y = cell_centres("dem.tif")
    x0, y0 = x[2, 2] + 10 * across[0], y[2, 2] - 10 * across[1]
    run(f"run dem.tif -o out.tif --source-point {x0},{y0} -q")
    exact = np.hypot(np.hypot(1, 10) * (x - x0), y - y0)
    np.testing.assert_allclose(read_raster("out.tif")[2:4, 2:4], exact[2:4, 2:4], rtol=1e-3)


def test_map_points_come_from_files_and_from_python() -> None:
    write_raster("dem.tif", hills(), **DEGREES)
    Path("wells.csv").write_text(f"x,y\n{centre(3, 4)}\n{centre(36, 52)}\n")
    points = np.loadtxt("wells.csv", delimiter=",", skiprows=1)
    cache = report("run dem.tif -o file.tif --source-point-file wells.csv")
    assert cache["source_points"] == points.tolist()
    told = isofront.run("dem.tif", "python.tif", source_points=points)
    assert told.cache.source_points == points.tolist()
    raster = told.mesh.raster
    assert raster is not None
    assert (raster.columns, raster.rows, raster.epsg, raster.unit) == (53, 37, 4326, "metre")
    assert raster.transform == pytest.approx([7, 1e-3, 0, 46, 0, -1e-3])
    for name in ("file.tif", "python.tif"):
        assert np.argwhere(read_raster(name) == 0).tolist() == [[3, 4], [36, 52]]
    assert isofront.info("dem.tif", z_scale=0).area < told.mesh.area


def test_points_that_miss_the_terrain_are_refused() -> None:
    write_terrain_with_lake(**DEGREES)
    line = "run dem.tif -o out.tif --source-point"
    assert "longitude first" in refusal(f"{line} 45.99,7.01")
    assert "runs from 7,46 to 7.053,45.963" in refusal(f"{line} 500000,5000000")
    assert "inside the Earth" in refusal(f"{line} 7.01,45.99,50")
    assert "no data" in refusal(f"{line} {centre(15, 25)}")
    assert "has no z" in refusal("run scan.ply -o out.npy --source-point 0.5,0.5")
    assert "not from a GeoTIFF" in refusal("run scan.ply -o out.tif")
    assert "other layouts" in refusal("run dem.tif -o out.tif --sparse")


def test_masks_costs_and_source_masks_may_be_rasters() -> None:
    write_raster("dem.tif", np.zeros((37, 53)))
    row, column = np.mgrid[:37, :53]
    write_raster("shore.tif", np.where(row == 36, 9, column == 0), dtype="uint8", nodata=9)
    write_raster("land.tif", np.where(row == 36, 9, column < 50), dtype="uint8", nodata=9)
    write_raster("pace.tif", np.where(column == 45, -1, 6), nodata=-1, band={"scales": 0.5})
    run("run dem.tif -o out.tif --source-mask shore.tif --mask land.tif -q")
    expected = np.where((row < 36) & (column < 50), 10.0 * column, np.inf)
    np.testing.assert_allclose(read_raster("out.tif"), expected, rtol=0.01)
    run("run dem.tif -o out.tif --source-mask shore.tif --mask land.tif --cost pace.tif -q")
    expected = np.where(column < 45, 3 * expected, np.inf)
    np.testing.assert_allclose(read_raster("out.tif"), expected, rtol=0.01)


@pytest.mark.parametrize("flag", ["--mask", "--cost", "--source-mask"])
def test_a_raster_on_another_grid_is_refused(flag: str) -> None:
    write_raster("dem.tif", hills())
    write_raster("moved.tif", np.ones((37, 53)), transform=Affine(10, 0, 500_005, 0, -10, 5e6))
    write_raster("turned.tif", np.ones((53, 37)))
    assert "0.5 cells" in refusal(f"run dem.tif -o out.tif {flag} moved.tif")
    assert "37 by 53 cells" in refusal(f"run dem.tif -o out.tif {flag} turned.tif")


def test_a_raster_result_is_read_back() -> None:
    write_terrain_with_lake()
    run("preprocess dem.tif -o cache -q")
    for name in ("npy", "tif", "vtp"):
        run(f"solve cache -o out.{name} -q")
        run(f"render cache out.{name} -o {name}.png --size 120x90 -q")
        run(f"path cache --to 1900 --field out.{name} -o {name}.obj -q")
        assert report(f"compare out.{name} out.npy")["largest_error"] == 0
        for kind in ("png", "obj"):
            assert Path(f"{name}.{kind}").read_bytes() == Path(f"npy.{kind}").read_bytes()
    write_raster("moved.tif", hills(), transform=ROTATED)
    assert "different grids" in refusal("compare out.tif moved.tif")
    assert "gdalwarp" in refusal("render cache moved.tif -o moved.png")


@pytest.mark.parametrize("grid", [{}, DEGREES, {"crs": None, "transform": None}])
def test_a_picture_has_north_at_the_top(grid: dict[str, Any]) -> None:
    heights = np.zeros((40, 40))
    heights[:20, 20:] = np.nan
    write_raster("dem.tif", heights, **grid)
    run("run dem.tif -o out.tif --source 0 -q")
    run("render dem.tif out.tif -o out.png --size 100x100 --no-legend -q")
    white = (np.asarray(Image.open("out.png").convert("RGB")) == 255).all(axis=2)
    assert white[[30, 30, 70, 70], [35, 65, 35, 65]].tolist() == [False, True, False, False]


@pytest.mark.parametrize("grid", GRIDS[:5])
def test_a_path_as_geojson_lands_on_the_map(grid: dict[str, Any]) -> None:
    write_raster("dem.tif", hills(), **grid)
    run(f"preprocess dem.tif -o cache --source-point={centre(2, 3)} -q")
    length = report(f"path cache --to {30 * 53 + 40} -o path.geojson")["length"]
    collection = json.loads(Path("path.geojson").read_text())
    (feature,) = collection["features"]
    assert feature["properties"] == {"length": length}
    line = np.array(feature["geometry"]["coordinates"])
    named = collection.get("crs", {"properties": {"name": "OGC:CRS84"}})["properties"]["name"]
    with rasterio.open("dem.tif") as raster:
        to_raster = pyproj.Transformer.from_crs(named, raster.crs, always_xy=True)
    x, y = cell_centres("dem.tif")
    ends = [x[[30, 2], [40, 3]], y[[30, 2], [40, 3]]]
    np.testing.assert_allclose(to_raster.transform(*line[[0, -1]].T), ends, rtol=1e-9)


def test_isolines_as_geojson_circle_their_source_on_the_map() -> None:
    write_raster("dem.tif", np.zeros((40, 40)))
    run(f"preprocess dem.tif -o cache --source {20 * 40 + 20} -q")
    step = report("solve cache -o out.tif")["largest_distance"] / 4
    run(f"contour cache out.tif --levels {step},{2 * step} -o lines.geojson -q")
    collection = json.loads(Path("lines.geojson").read_text())
    named = collection.get("crs", {"properties": {"name": "OGC:CRS84"}})["properties"]["name"]
    with rasterio.open("dem.tif") as raster:
        to_raster = pyproj.Transformer.from_crs(named, raster.crs, always_xy=True)
    x, y = cell_centres("dem.tif")
    assert [line["properties"]["level"] for line in collection["features"]] == [step, 2 * step]
    for feature in collection["features"]:
        line = np.array(feature["geometry"]["coordinates"])
        assert np.array_equal(line[0], line[-1])
        east, north = to_raster.transform(*line.T[:2])
        radii = np.hypot(east - x[20, 20], north - y[20, 20])
        np.testing.assert_allclose(radii, feature["properties"]["level"], rtol=0.01)


def test_a_path_as_vtp_opens_in_vtk() -> None:
    run("preprocess scan.ply -o cache -q")
    length = report("path cache --to 9000 -o path.vtp")["length"]
    data = read_vtp("path.vtp")
    order = vtk_to_numpy(data.GetLines().GetConnectivityArray())
    points = vtk_to_numpy(data.GetPoints().GetData())[order]
    assert np.linalg.norm(np.diff(points, axis=0), axis=1).sum() == pytest.approx(length)
    assert vtk_to_numpy(data.GetCellData().GetArray("length")).tolist() == [length]
    assert "map coordinates" in refusal("path cache --to 9000 -o path.geojson")
