"""Every command keeps its cap on memory, and the cap that a refusal names is enough."""

import gzip
import json
import os
import re
import subprocess
from pathlib import Path

import command
import numpy as np
import pytest
from foreign_files import write_gifti, write_raster
from surfaces import bumpy, grid, write_ply

LEAST = 32
# Its cache alone is larger than the least cap.
SIDE = 500

# A command line for each command, and for each option that changes what is held in memory.
# `inputs` makes the files that they read.
LINES = [
    "preprocess hills.ply -o out.cache",
    "preprocess hills.ply.gz -o out.cache --compress zstd --weld 1e-6",
    "preprocess hills.stl -o out.cache",
    "preprocess hills.ply -o out.cache --source-mask most.npy",
    "run hills.ply -o out.npy",
    "run hills.ply -o out.vtu --source-file many.npy --json",
    "run hills.ply -o out.npy --max-distance 0.5 --sparse",
    "run hills.ply -o out.npy --source-point-file points.npy --labels labels.npy",
    "run hills.ply -o out.npy --method heat --max-distance 0.5",
    "solve one.cache -o out.txt --threads 8",
    "solve one.cache -o out.ply --source 7,100000 --labels labels.txt",
    "solve one.cache -o out.npy --source-boundary",
    "solve one.cache -o out.npy --source-mask most.npy --max-distance 0.1",
    "solve one.cache -o out.npy --exact --source-boundary --labels labels.npy",
    "run hills.ply -o out.npy --method heat --source-point-file points.npy --labels labels.npy",
    "solve one.cache -o out.ply --method heat --source 7,100000 --threads 8",
    "solve one.cache -o out.npy --method heat --source-mask most.npy --max-distance 0.1",
    "solve many.cache -o out.npy --method heat --labels labels.npy",
    "solve one.cache -o out.npy --smoothing 4",
    "solve one.cache -o out.npy --formulation face --admm-iterations 4 --admm-tolerance 1e-9",
    "solve one.cache -o out.npy --preset paper --heat-sweeps 20 --admm-iterations 2",
    "solve one.cache -o out.npy --source 7,100000 --cycle-constraints --source-constraints",
    "solve many.cache -o out.npy --labels labels.npy",
    "solve many.cache -o out.npy --source 7",
    "path one.cache --to 249999 -o out.obj",
    "path one.cache --to 249999 -o out.obj --field one.npy",
    "path one.cache --to 249999 -o out.obj --source-file many.npy",
    "path one.cache --to-point 0.9,0.9,0 -o out.obj --cost cost.npy",
    "preprocess hills.ply -o out.cache --mask most.npy",
    "solve one.cache -o out.npy --cost cost.npy --labels labels.npy --source 7,100000",
    "solve one.cache -o out.npy --cost lake.npy --source-boundary",
    "matrix one.cache -o out.npz --source-file some.npy --max-distance 0.04",
    "matrix one.cache -o out.npy --source-file some.npy --target-file some.npy --max-distance 0.01",
    "matrix one.cache -o out.npy --source 7,100000",
    "matrix one.cache -o out.npy --source 7,100000 --target-file many.npy --method heat",
    "pairs one.cache pairs.npy -o out.txt",
    "contour one.cache one.npy --every 0.001 -o out.vtp",
    "contour hills.ply cost.npy --levels 1.5 -o out.obj",
    "render one.cache one.npy -o out.png --size 400x300",
    "render hills.ply one.npy -o out.png --size 8000x100",
    "run tiles.tif -o out.tif --method heat --source-point 500205,4999845 --z-scale 2",
    "run hills.gii -o out.gii --method heat --labels labels.gii",
    "path albers.cache --to 5000 -o out.geojson",
    "info strip.tif",
    "info one.vtp",
    "compare one.vtp one.npy",
    "info hills.ply",
    "info many.cache --json",
    "verify many.cache",
    "subdivide hills.ply --split 2 --shuffle -o out.ply",
    "compare one.npy one.npy",
]


def write_stl(path: Path, corners: "np.typing.NDArray[np.float64]") -> None:
    facets = np.zeros(len(corners), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")])
    facets["corners"] = corners
    path.write_bytes(bytes(80) + len(corners).to_bytes(4, "little") + facets.tobytes())


@pytest.fixture(scope="module")
def inputs(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("memory")
    vertices, faces = bumpy(SIDE)
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        write_ply(Path("hills.ply"), vertices, faces)
        Path("hills.ply.gz").write_bytes(gzip.compress(Path("hills.ply").read_bytes(), 1))
        write_stl(Path("hills.stl"), vertices[faces])
        most = np.arange(len(vertices)) < 0.9 * len(vertices)
        np.save("most.npy", most)
        np.save("many.npy", np.flatnonzero(most))
        np.save("points.npy", vertices[faces[::40]].mean(axis=1))
        some = np.arange(0, len(vertices) - 3 * SIDE, 211)
        np.save("some.npy", some)
        np.save("pairs.npy", [*np.column_stack([some, some + 3 * SIDE]), [0, len(vertices) - 1]])
        cost = np.random.default_rng(1).uniform(1, 2, len(vertices))
        np.save("cost.npy", cost)
        np.save("lake.npy", np.where(vertices[:, 2] < -0.07, np.inf, cost))
        command.run("preprocess hills.ply -o one.cache")
        command.run("preprocess hills.ply -o many.cache --source-file many.npy")
        command.run("solve one.cache -o one.npy")
        command.run("solve one.cache -o one.vtp --method heat")
        write_gifti("hills.gii", vertices, faces)
        heights = 1000 * vertices[:, 2].reshape(SIDE, SIDE)
        write_raster("tiles.tif", heights, tiled=True, compress="zstd")
        write_raster("strip.tif", heights, blockysize=SIDE, compress="lzw", dtype="float64")
        write_raster("albers.tif", heights[:80, :80], crs="+proj=aea +lat_1=29 +lat_2=45")
        command.run("preprocess albers.tif -o albers.cache")
    return folder


def run_in_least_memory(line: str, folder: Path, refused_early: bool = True) -> str:
    """Tries the least cap, and then the one that a refusal names. Returns what it prints."""

    def attempt(mebibytes: int) -> subprocess.CompletedProcess[str]:
        # The kernel's peak for a child of this process would count the interpreter's memory.
        measured = ["time", "--format=%M", "--output=peak", os.environ["ISOFRONT_PROGRAM"]]
        cap = [] if line.startswith("compare") else [f"--memory={mebibytes}M"]
        arguments = [*measured, *line.split(), *cap]
        return subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=False)

    cap = LEAST
    result = attempt(cap)
    if named := re.search(r"too small;.*--memory (\d+)M", result.stderr):
        # It must come before the long work, which begins with the stage after reading.
        assert not (refused_early and re.search(r"\b(patches|levels)\b", result.stderr))
        cap = int(named[1])
        result = attempt(cap)
    assert result.returncode == 0, f"at {cap}M: {result.stderr}"
    assert int((folder / "peak").read_text()) <= cap * 1024
    return result.stdout


@pytest.mark.parametrize("line", LINES)
def test_the_cap_is_kept(inputs: Path, line: str) -> None:
    run_in_least_memory(line, inputs)


def test_full_patches_are_flipped_in_the_least_memory(tmp_path: Path) -> None:
    write_ply(tmp_path / "full.ply", *bumpy(256))
    run_in_least_memory("run full.ply -o out.npy", tmp_path)


def test_every_command_has_a_line() -> None:
    listing = command.attempt("--help").stdout.lower().partition("commands:")[2]
    assert set(re.findall(r"^  (\w+)  ", listing, re.MULTILINE)) == {x.split()[0] for x in LINES}


def test_millions_of_sources_fit_the_cap_that_is_named(tmp_path: Path) -> None:
    side, sources = 1500, 2_200_000
    write_ply(tmp_path / "grid.ply", *grid(side))
    (tmp_path / "list.txt").write_text("\n".join(map(str, range(sources))))
    report = run_in_least_memory("run grid.ply -o d.npy --source-file list.txt --json", tmp_path)
    assert json.loads(report)["sources"] == list(range(sources))
    distances = np.load(tmp_path / "d.npy")
    assert np.count_nonzero(distances == 0) == sources
    assert distances[-side] == pytest.approx(side - 1 - sources // side, rel=0.01)


@pytest.mark.parametrize("options", ["", "--max-distance 5", "--compress zstd"])
def test_two_hubs_fit_the_cap_that_is_named(tmp_path: Path, options: str) -> None:
    pages = 40_000  # Of a book, whose spine is the edge between vertices 0 and 1.
    angles = np.linspace(0, 2 * np.pi, pages, endpoint=False)
    points = np.r_[[[0, 0, 0], [0, 0, 1]], np.c_[np.cos(angles), np.sin(angles), np.zeros(pages)]]
    faces = np.c_[np.zeros(pages, int), np.ones(pages, int), np.arange(pages) + 2]
    write_ply(tmp_path / "book.ply", points, faces)
    line = f"run book.ply -o d.npy --source 0 --method heat {options}"
    run_in_least_memory(line, tmp_path, refused_early=False)
    np.testing.assert_allclose(np.load(tmp_path / "d.npy")[1:], 1, rtol=1e-5)
