"""GeoTIFF as rasterio writes it, in every variant, gives the surface that GDAL's view implies."""

import gzip
import struct
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import pytest
import rasterio
from foreign_files import (
    as_read,
    cell_centres,
    hills,
    refusal,
    report,
    triangle_set,
    warnings_of,
    write_raster,
)
from numpy.typing import NDArray
from rasterio.control import GroundControlPoint
from rasterio.transform import Affine

pytestmark = [
    pytest.mark.usefixtures("folder"),
    pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning"),
]

TILES = {"tiled": True, "blockxsize": 16, "blockysize": 32}
TYPES = ["uint8", "int8", "uint16", "int16", "uint32", "int32", "int64", "float32", "float64"]
LAYOUTS: list[dict[str, Any]] = [
    *({"dtype": dtype} for dtype in TYPES),
    *({"compress": codec} for codec in ("lzw", "deflate", "zstd", "lzma", "packbits", "lerc")),
    {"blockysize": 5},
    {"blockysize": 37, "compress": "lzw", "predictor": 2, "dtype": "int16"},
    {"compress": "deflate", "predictor": 3},
    {"nbits": 16},
    {"nbits": 7, "dtype": "uint8"},
    {"endianness": "big", "dtype": "int16"},
    {"bigtiff": "yes"},
    TILES,
    TILES | {"compress": "zstd", "predictor": 3, "bigtiff": "yes", "dtype": "float64"},
    TILES | {"compress": "lzw", "predictor": 2, "endianness": "big", "dtype": "uint16"},
    {"driver": "COG", "blocksize": 16, "overview_count": 2, "compress": "deflate"},
    {"tags": {"AREA_OR_POINT": "Point"}},
    {"transform": Affine(8, 6, 500_000, 3, -4, 5_000_000)},
    {"transform": Affine(8, 6, 500_000, 3, -4, 5_000_000), "tags": {"AREA_OR_POINT": "Point"}},
    {"transform": Affine(10, 0, 500_000, 0, 20, 5_000_000)},
]


def triangles_over(has_data: NDArray[np.bool_]) -> list[list[int]]:
    rows, columns = has_data.shape
    valid, faces = has_data.ravel(), []
    for a in (row * columns + column for row in range(rows - 1) for column in range(columns - 1)):
        b, c, d = a + 1, a + columns, a + columns + 1
        halves = [[a, b, d], [a, c, d]] if valid[a] and valid[d] else [[a, b, c], [b, c, d]]
        faces += [half for half in halves if valid[half].all()]
    return triangle_set(np.array(faces))


def check_surface(heights: NDArray[np.float64], arguments: str = "dem.tif") -> None:
    """`heights` has NaN for no data."""
    points, triangles = as_read(arguments)
    expected = np.dstack([*cell_centres("dem.tif"), heights]).reshape(-1, 3)
    valid = ~np.isnan(heights)
    np.testing.assert_allclose(points[valid.ravel()], expected[valid.ravel()], rtol=1e-12)
    assert triangles == triangles_over(valid)


@pytest.mark.parametrize("layout", LAYOUTS, ids=lambda layout: " ".join(map(str, layout.values())))
def test_every_layout_gives_the_same_surface(layout: dict[str, Any]) -> None:
    write_raster("dem.tif", hills(), **layout)
    check_surface(hills())


def test_a_gzipped_raster_is_read() -> None:
    write_raster("dem.tif", hills(), **TILES)
    Path("dem.tif.gz").write_bytes(gzip.compress(Path("dem.tif").read_bytes()))
    check_surface(hills(), "dem.tif.gz")


@pytest.mark.parametrize(
    ("mark", "options"),
    [
        (-32768, {"nodata": -32768, "dtype": "int16"}),
        (-9999.9, {"nodata": -9999.9}),
        (-3.4028234663852886e38, {"nodata": -3.4028234663852886e38}),
        (np.nan, {"nodata": np.nan}),
        (np.nan, {}),
        (-1, {"nodata": -1, "sparse_ok": True} | TILES),
        (7, {"mask": None}),
    ],
)
def test_cells_without_data_have_no_triangles(mark: float, options: dict[str, Any]) -> None:
    gaps = np.random.default_rng(1).random(hills().shape) < 0.15
    gaps[:32, 16:32] = True  # A whole tile.
    gaps[:2, :2] = False
    masked = {"mask": ~gaps} if "mask" in options else {}
    write_raster("dem.tif", np.where(gaps, mark, hills()), **options | masked)
    check_surface(np.where(gaps, np.nan, hills()))
    assert report("info dem.tif")["raster"]["empty_cells"] == gaps.sum()


def test_a_large_raster_has_no_seams_between_the_parts_that_are_read() -> None:
    heights = hills(500, 1100)
    heights[np.random.default_rng(2).random(heights.shape) < 0.05] = np.nan
    heights[:2, :2] = 0
    write_raster("dem.tif", heights, tiled=True)
    check_surface(heights)


def test_scale_and_offset_apply_after_no_data() -> None:
    stored = hills()
    stored[5, 5] = 255
    write_raster("dem.tif", stored, dtype="uint8", nodata=255, band={"scales": 0.25, "offsets": -3})
    check_surface(np.where(stored == 255, np.nan, 0.25 * stored - 3))


@pytest.mark.parametrize(
    ("options", "flags", "factor", "unit"),
    [
        ({"band": {"units": "ft"}}, "", 0.3048, "metre"),
        ({"crs": "EPSG:32611+6360"}, "", 1200 / 3937, "metre"),
        ({"crs": "EPSG:2227+5703"}, "", 3937 / 1200, "US survey foot"),
        ({"crs": "EPSG:2227+6360"}, "", 1, "US survey foot"),
        ({"crs": "EPSG:2222", "band": {"units": "m"}}, "", 1 / 0.3048, "foot"),
        ({"band": {"units": "ft"}}, "--z-scale 0.01", 0.01, "metre"),
    ],
)
def test_heights_take_the_unit_of_the_map(
    options: dict[str, Any], flags: str, factor: float, unit: str
) -> None:
    write_raster("dem.tif", hills(), **options)
    check_surface(factor * hills(), f"dem.tif {flags}")
    raster = report(f"info dem.tif {flags}")["raster"]
    assert (raster["unit"], raster["z_scale"]) == (unit, pytest.approx(factor))


def test_degrees_lie_on_the_ellipsoid() -> None:
    write_raster("dem.tif", hills(), crs="EPSG:4326", transform=Affine(0.1, 0, 178, 0, -0.1, -60))
    to_space = pyproj.Transformer.from_crs("EPSG:4979", "EPSG:4978", always_xy=True)
    expected = np.dstack(to_space.transform(*cell_centres("dem.tif"), hills())).reshape(-1, 3)
    np.testing.assert_allclose(as_read("dem.tif")[0], expected, rtol=0, atol=1e-6)


def test_a_plain_tiff_has_unit_cells() -> None:
    write_raster("dem.tif", np.zeros((4, 6)), crs=None, transform=None)
    assert "no georeferencing" in warnings_of("info dem.tif")
    assert report("info dem.tif")["area"] == 15


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({}, ""),
        ({"crs": "EPSG:3857"}, "Mercator"),
        ({"crs": "EPSG:2227"}, "--z-scale 3.28083"),
        ({"crs": None, "transform": Affine(1e-3, 0, 7, 0, -1e-3, 46)}, "look like degrees"),
        ({"crs": "EPSG:4326", "transform": Affine(360 / 53, 0, -180, 0, -1, 20)}, "circles"),
    ],
)
def test_doubtful_maps_draw_a_warning(options: dict[str, Any], warning: str) -> None:
    write_raster("dem.tif", hills(), **options)
    warnings = warnings_of("info dem.tif")
    assert warning in warnings
    assert bool(warning) == bool(warnings)


def test_what_is_no_elevation_model_is_refused_as_such() -> None:
    write_raster("photo.tif", np.stack([hills()] * 3), dtype="uint8", photometric="rgb")
    assert "colour image" in refusal("info photo.tif")
    write_raster("map.tif", hills(), dtype="uint8", photometric="palette")
    assert "colour image" in refusal("info map.tif")
    write_raster("void.tif", 0 * hills(), nodata=0)
    assert "no surface" in refusal("info void.tif")
    write_raster("radar.tif", hills(), dtype="complex64")
    assert "gdal_translate -ot" in refusal("info radar.tif")
    write_raster("metres.tif", hills(), crs="EPSG:4326")
    assert "reaches latitude" in refusal("info metres.tif")
    places = [GroundControlPoint(r, c, c * r + c, r) for r in (0, 9) for c in (0, 9)]
    write_raster("scan.tif", hills(), transform=None, gcps=places)
    assert "control points" in refusal("info scan.tif")
    assert "is for the heights of a GeoTIFF" in refusal("info scan.ply --z-scale 2")


def test_damage_is_refused_with_its_place() -> None:
    write_raster("dem.tif", hills(), compress="deflate", **TILES)
    whole = Path("dem.tif").read_bytes()
    Path("cut.tif").write_bytes(whole[:-50])
    assert "tile 7 claims" in refusal("info cut.tif")
    with rasterio.open("dem.tif") as raster:
        start = int(raster.get_tag_item("BLOCK_OFFSET_1_1", "TIFF", bidx=1))
    Path("bad.tif").write_bytes(whole[:start] + bytes(8) + whole[start + 8 :])
    assert "row 32, column 16" in refusal("info bad.tif")


def test_a_false_size_is_refused_within_the_least_memory() -> None:
    write_raster("dem.tif", hills())
    data = Path("dem.tif").read_bytes()
    for tag, size in ((256, 53), (257, 37)):
        entry = struct.pack("<HHII", tag, 3, 1, size)
        assert entry in data
        data = data.replace(entry, struct.pack("<HHII", tag, 4, 1, 2_000_000_000))
    Path("huge.tif").write_bytes(data)
    assert "huge.tif" in refusal("info huge.tif --memory 32M")
