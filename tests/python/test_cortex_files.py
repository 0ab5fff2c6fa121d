"""GIFTI and FreeSurfer files, as nibabel writes and reads them."""

import base64
import gzip
import re
import zlib
from pathlib import Path
from typing import Any

import nibabel
import numpy as np
import pytest
from command import run
from foreign_files import as_read, refusal, report, triangle_set, warnings_of
from nibabel import freesurfer
from nibabel.gifti import GiftiDataArray, GiftiImage, GiftiMetaData
from numpy.typing import NDArray
from surfaces import bumpy

pytestmark = pytest.mark.usefixtures("folder")

POINTS, FACES = bumpy(12)[0].astype(np.float32), bumpy(12)[1].astype(np.int32)
STRUCTURE = "AnatomicalStructurePrimary"


def write_surface(name: str, structure: str = "CortexLeft", **options: Any) -> None:
    meta = GiftiMetaData({STRUCTURE: structure})
    points = GiftiDataArray(POINTS, "pointset", meta=meta, **options)
    GiftiImage(darrays=[points, GiftiDataArray(FACES, "triangle", **options)]).to_filename(name)


def write_maps(name: str, *maps: NDArray[Any], structure: str = "CortexLeft") -> None:
    arrays = [GiftiDataArray(values.astype(np.float32)) for values in maps]
    GiftiImage(darrays=arrays, meta=GiftiMetaData({STRUCTURE: structure})).to_filename(name)


def recode(name: str, encoding: str, endian: str) -> None:
    """nibabel reads big-endian and external arrays, but writes neither."""
    external = bytearray(b"padding")

    def change(match: re.Match[str]) -> str:
        tag, between, text = match.groups()
        words = np.frombuffer(base64.b64decode(text), "<u4")
        data = words.astype(">u4" if endian == "BigEndian" else "<u4").tobytes()
        tag = tag.replace("Base64Binary", encoding).replace("LittleEndian", endian)
        if encoding == "ExternalFileBinary":
            tag = tag.replace('FileName=""', 'FileName="arrays.dat"')
            tag = re.sub(r'FileOffset="\d*"', f'FileOffset="{len(external)}"', tag)
            external.extend(data)
            data = b""
        packed = zlib.compress(data) if encoding.startswith("GZip") else data
        return f"{tag}{between}<Data>{base64.b64encode(packed).decode()}"

    pattern = re.compile(r"(<DataArray [^>]*>)(.*?)<Data>([^<]*)", re.DOTALL)
    Path(name).write_text(pattern.sub(change, Path(name).read_text()))
    Path("arrays.dat").write_bytes(external)


def load(name: str) -> Any:
    return nibabel.load(name)


def check_surface(name: str) -> None:
    points, triangles = as_read(name)
    np.testing.assert_allclose(points, POINTS, atol=1e-6)
    assert triangles == triangle_set(FACES)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("encoding", ["ASCII", "B64BIN", "B64GZ"])
@pytest.mark.parametrize("name", ["lh.surf.gii", "lh.surf.gii.gz"])
def test_what_nibabel_writes_is_read(name: str, encoding: str, order: str) -> None:
    write_surface(name, encoding=encoding, ordering=order)
    check_surface(name)


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("endian", ["LittleEndian", "BigEndian"])
@pytest.mark.parametrize("encoding", ["Base64Binary", "GZipBase64Binary", "ExternalFileBinary"])
def test_every_binary_encoding_is_read(encoding: str, endian: str, order: str) -> None:
    write_surface("lh.gii", encoding="B64BIN", ordering=order)
    recode("lh.gii", encoding, endian)
    assert np.array_equal(load("lh.gii").darrays[0].data, POINTS)
    check_surface("lh.gii")


def test_external_data_must_lie_beside_the_file() -> None:
    write_surface("lh.gii", encoding="B64BIN")
    recode("lh.gii", "ExternalFileBinary", "LittleEndian")
    Path("inner").mkdir()
    Path("inner/link.dat").symlink_to("../arrays.dat")
    for name in ("../arrays.dat", str(Path("arrays.dat").absolute()), "link.dat", "absent.dat"):
        Path("inner/lh.gii").write_text(Path("lh.gii").read_text().replace("arrays.dat", name))
        assert "does not lie beside it" in refusal("info inner/lh.gii")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('Dim0="144"', 'Dim0="145"', "ends after 432 of the 435"),
        ('Dim0="144"', 'Dim0="143"', "more than the 429"),
        ('Dim0="144"', 'Dim0="40000000000000"', "claims"),
        ("<Data>", "<Data>?", "base64"),
        ("<Data>", "<Data>AAAA", "unpacked"),
        ("</GIFTI>", "", "cut short"),
        ('gifti.dtd">', 'gifti.dtd" [<!ENTITY a "b">]>', "entity"),
    ],
)
def test_damage_is_refused_with_its_line(old: str, new: str, cause: str) -> None:
    write_surface("lh.gii")
    Path("lh.gii").write_text(Path("lh.gii").read_text().replace(old, new, 1))
    message = refusal("info lh.gii --memory 32M")
    assert cause in message
    assert re.search(r"lh.gii.*line \d", message)


@pytest.mark.parametrize(("kind", "intent"), [("shape", 2005), ("func", 0)])
def test_results_open_as_maps_of_the_same_structure(kind: str, intent: int) -> None:
    structure = 'Cortex <"left"> & Ü'
    write_surface("lh.gii", structure)
    run("preprocess lh.gii -o cache --source 0,143 -q")
    assert report("info cache")["structure"] == structure
    run("solve cache -o out.npy --labels labels.npy -q")
    run(f"solve cache -o out.{kind}.gii --labels labels.{kind}.gii -q")
    for name in ("out", "labels"):
        image = load(f"{name}.{kind}.gii")
        (array,) = image.darrays
        assert (image.meta[STRUCTURE], array.intent) == (structure, intent)
        np.testing.assert_array_equal(array.data, np.load(f"{name}.npy"), strict=True)
    assert report(f"compare out.{kind}.gii out.npy")["largest_error"] == 0
    run(f"render lh.gii out.{kind}.gii -o out.png --size 64x48 --no-legend -q")
    run(f"path cache --to 50 --field out.{kind}.gii -o path.obj -q")
    assert ".func.gii" in refusal("solve cache -o out.surf.gii")


def test_a_map_longer_than_the_writers_buffer_is_whole() -> None:
    run("subdivide scan.ply --split 2 -o fine.ply -q")
    run("preprocess fine.ply -o cache -q")
    for name in ("out.gii", "out.npy"):
        run(f"solve cache -o {name} --method heat -q")
    assert np.array_equal(load("out.gii").agg_data(), np.load("out.npy"))


def test_a_mask_may_be_a_gifti_map_or_a_freesurfer_data_file() -> None:
    write_surface("lh.gii")
    keep = POINTS[:, 0] < 0.7
    write_maps("mask.shape.gii", keep)
    freesurfer.write_morph_data("lh.mask", keep.astype(np.float32))
    for name in ("mask.shape.gii", "lh.mask"):
        run(f"run lh.gii --mask {name} -o out.func.gii -q")
        assert np.array_equal(np.isfinite(load("out.func.gii").agg_data()), keep)
        assert "data file" in refusal(f"info {name}")
    write_maps("right.gii", keep, structure="CortexRight")
    assert "CortexRight" in warnings_of("run lh.gii --mask right.gii -o out.gii")
    write_maps("two.gii", keep, keep)
    assert "2 maps" in refusal("run lh.gii --mask two.gii -o out.gii")
    assert "without a map" in refusal("run lh.gii --mask lh.gii -o out.gii")


def test_a_freesurfer_surface_is_read_with_its_tags() -> None:
    axes = dict(zip(("xras", "yras", "zras", "cras"), np.eye(4, 3), strict=True))
    volume = {"head": [2, 0, 20], "valid": "1", "filename": "T1.mgz", "volume": [256] * 3}
    freesurfer.write_geometry(
        "rh.white", POINTS, FACES, "by me", volume | axes | {"voxelsize": [1] * 3}
    )
    check_surface("rh.white")
    assert warnings_of("run rh.white -o out.shape.gii") == ""
    assert load("out.shape.gii").meta[STRUCTURE] == "CortexRight"
    whole = Path("rh.white").read_bytes()
    Path("rh.gz").write_bytes(gzip.compress(whole))
    check_surface("rh.gz")
    Path("rh.cut").write_bytes(whole[:2000])
    assert "144 vertices and 242 triangles" in refusal("info rh.cut")
