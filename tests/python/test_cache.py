"""Files, caches and the queries on them."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import isofront
import numpy as np
import pytest
from PIL import Image
from surfaces import ROOT, bumpy, grid, straight

V, F = grid(41)


@pytest.fixture
def cache(folder: Path) -> isofront.Cache:
    return isofront.preprocess((V, F), folder / "grid.cache", [40], compress="zstd")


def test_a_cache_describes_itself(cache: isofront.Cache) -> None:
    assert (cache.mesh.vertices, cache.mesh.triangles, cache.mesh.area) == (1681, 3200, 1600)
    assert (cache.info.sources, cache.info.compression) == ([40], "zstd")
    assert isofront.info(cache) == cache.mesh
    assert isofront.info("scan.ply").boundary_edges == 400


def test_a_cache_of_format_1_opens_and_is_measured(tmp_path: Path) -> None:
    old = isofront.Cache(ROOT / "tests" / "data" / "cache-v1")
    assert old.info.format_version == 1
    assert old.solve(0, scratch=tmp_path)[0] == 0
    assert 0 < (isofront.info(old, scratch=tmp_path).quality or 0) <= 1


def test_solves_are_mapped_and_leave_nothing(cache: isofront.Cache, folder: Path) -> None:
    before, descriptors = set(folder.iterdir()), len(list(Path("/proc/self/fd").iterdir()))
    own, other = cache.solve(), cache.solve(840)
    assert isinstance(own, np.memmap)
    assert set(folder.iterdir()) == before
    np.testing.assert_allclose([own, other], straight(V, V[40], V[840]), rtol=0.02, atol=0.3)
    assert np.array_equal(pickle.loads(pickle.dumps(own)), own)
    del own, other
    assert len(list(Path("/proc/self/fd").iterdir())) == descriptors


def test_what_a_killed_solve_leaves_goes_with_the_next(cache: isofront.Cache, folder: Path) -> None:
    script = (
        "import isofront, os; isofront.Cache('grid.cache').solve(progress=lambda *_: os._exit(9))"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 9
    assert list(folder.glob(".isofront-*")) != []
    cache.solve()
    assert list(folder.glob(".isofront-*")) == []


def test_a_cache_survives_pickling_and_serves_threads(cache: isofront.Cache) -> None:
    copy = pickle.loads(pickle.dumps(isofront.Cache("grid.cache")))
    os.chdir("/")
    with ThreadPoolExecutor(4) as pool:
        rows = list(pool.map(copy.solve, range(12)))
    assert np.array_equal(rows, [cache.solve(source) for source in range(12)])


def test_sparse_results_list_the_finite_distances(cache: isofront.Cache) -> None:
    dense, labels = cache.solve([0, 840], max_distance=8, labels=True)
    records = cache.solve([0, 840], max_distance=8, labels=True, sparse=True)
    assert np.array_equal(np.sort(records["index"]), np.flatnonzero(np.isfinite(dense)))
    assert np.array_equal(records["distance"], dense[records["index"]])
    assert np.array_equal(records["label"], labels[records["index"]])
    exact = straight(V, V[0], V[840]).min(axis=0)
    assert np.isfinite(dense[exact < 7.5]).all()
    assert np.isinf(dense[exact > 8.5]).all()
    assert (labels[np.isinf(dense)] == -1).all()


def test_files_and_arrays_give_the_same(folder: Path) -> None:
    expected, labels = isofront.distance(*bumpy(), [3, 9000], labels=True)
    report = isofront.run("scan.ply", "run.npy", [3, 9000], label_file="labels.npy")
    assert np.array_equal(np.load("run.npy"), expected)
    assert np.array_equal(np.load("labels.npy"), labels)
    assert report.largest_distance == expected.max()
    isofront.preprocess(folder / "scan.ply", "c").write("d.txt", [3, 9000], layout="paraheat")
    assert np.array_equal(np.loadtxt("d.txt", np.float32), [len(expected), *expected])


def test_a_path_on_a_plane_is_straight(cache: isofront.Cache) -> None:
    start = 41 * 40 + 10
    for field in (None, cache.solve()):
        points, length = cache.shortest_path(start, field=field)
        np.testing.assert_allclose(points[[0, -1]], V[[start, 40]], atol=1e-6)
        assert length == pytest.approx(50, rel=0.01)
        assert np.linalg.norm(np.diff(points, axis=0), axis=1).sum() == pytest.approx(length)


def test_render_takes_files_caches_and_arrays(folder: Path) -> None:
    cache = isofront.preprocess("scan.ply", "scan.cache")
    cache.write("d.npy")
    isofront.render(
        cache, "d.npy", "files.png", width=320, height=200, colour_map="ember", legend=False
    )
    field = np.load("d.npy").astype(np.float64)
    isofront.render(
        bumpy(), field, "arrays.png", width=320, height=200, colour_map="ember", legend=False
    )
    files, arrays = (np.asarray(Image.open(folder / name)) for name in ("files.png", "arrays.png"))
    assert files.shape[:2] == (200, 320)
    assert len(np.unique(files.reshape(200 * 320, -1), axis=0)) > 100
    assert np.array_equal(files, arrays)


def test_failures_have_the_usual_types(cache: isofront.Cache, folder: Path) -> None:
    with pytest.raises(FileNotFoundError, match=r"missing\.ply"):
        isofront.preprocess("missing.ply", "new.cache")
    with pytest.raises(FileNotFoundError):
        isofront.Cache(os.fsdecode(b"not UTF-8: \xff"))
    with pytest.raises(FileNotFoundError):
        cache.write("missing/out.npy")
    with pytest.raises(FileExistsError, match="not a cache"):
        isofront.preprocess((V, F), "scan.ply")
    with pytest.raises(ValueError, match="not a finished cache"):
        isofront.Cache(folder)
    with pytest.raises(ValueError, match="overwrite the input"):
        isofront.run("scan.ply", "scan.ply")
    with pytest.raises(IndexError):
        cache.solve(len(V))
    with pytest.raises(IndexError):
        cache.shortest_path(len(V))


def test_verify_finds_damage(cache: isofront.Cache) -> None:
    cache.verify()
    with (cache.path / "mesh.blocks").open("r+b") as file:
        file.seek(4200)
        file.write(b"damage")
    with pytest.raises(ValueError, match="damaged"):
        cache.verify()


def test_an_exception_from_a_callback_keeps_the_earlier_output(cache: isofront.Cache) -> None:
    def give_up(stage: str, _share: float) -> None:
        if stage == "collect":
            raise KeyError(stage)

    Path("out.txt").write_text("earlier")
    with pytest.raises(KeyError):
        cache.write("out.txt", progress=give_up)
    assert Path("out.txt").read_text() == "earlier"
