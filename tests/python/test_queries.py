"""Matrices, pairs, masks, costs and isolines, by the command and in Python."""

import json
import pickle
from pathlib import Path

import command
import isofront
import numpy as np
import pytest
import scipy.sparse
from surfaces import grid, straight, write_ply

SIDE = 21
VERTICES, FACES = grid(SIDE)


@pytest.fixture
def cache(folder: Path) -> isofront.Cache:
    write_ply(folder / "grid.ply", VERTICES, FACES)
    return isofront.preprocess("grid.ply", "grid.cache")


def report_of(line: str) -> dict[str, object]:
    result = command.attempt(f"{line} --json")
    assert result.returncode == 0, result.stderr
    return dict(json.loads(result.stdout))


def test_scipy_opens_the_sparse_matrix(cache: isofront.Cache) -> None:
    report = report_of("matrix grid.cache --max-distance 3.1 -o near.npz")
    near = scipy.sparse.load_npz("near.npz")
    exact = straight(VERTICES, *VERTICES)
    assert near.has_canonical_format
    assert near.nnz == np.count_nonzero(exact <= 3.1)  # With the diagonal's zeros.
    assert (report["rows"], report["columns"]) == near.shape
    assert report["unreached"] == SIDE**4 - near.nnz
    assert np.array_equal(near.toarray(), near.toarray().T)
    np.testing.assert_allclose(near.toarray(), np.where(exact <= 3.1, exact, 0), rtol=1e-3)

    for out in (None, "resumable.npz"):
        same = isofront.distance_matrix(cache, max_distance=3.1, sparse=True, out=out)
        assert isinstance(same, scipy.sparse.csr_array)
        for part in ("indptr", "indices", "data"):
            assert np.array_equal(getattr(same, part), getattr(near, part))


def test_the_dense_matrix_has_the_rows_and_columns_asked_for(cache: isofront.Cache) -> None:
    Path("targets.txt").write_text("440\n3\n17\n")
    command.run("matrix grid.cache --source 5,2 --target-file targets.txt -o m.npy")
    exact = straight(VERTICES, *VERTICES[[5, 2]])[:, [440, 3, 17]]
    np.testing.assert_allclose(np.load("m.npy"), exact, rtol=1e-3)
    assert np.array_equal(isofront.distance_matrix(cache, [5, 2], [440, 3, 17]), np.load("m.npy"))


def test_pairs_come_from_any_file(cache: isofront.Cache) -> None:
    pairs = np.array([[0, 440], [17, 17], [100, 3]])
    expected = cache.pairs(pairs)
    exact = np.linalg.norm(VERTICES[pairs[:, 0]] - VERTICES[pairs[:, 1]], axis=1)
    np.testing.assert_allclose(expected, exact, rtol=1e-3)
    np.save("rows.npy", pairs.astype(np.int32))
    np.save("columns.npy", np.asfortranarray(pairs))
    np.savetxt("floats.txt", pairs)
    Path("sheet.csv").write_text('"from";"to"\r\n0;440\r\n17;17\r\n100;3\r\n;\r\n', "utf-16")
    for name in ("rows.npy", "columns.npy", "floats.txt", "sheet.csv"):
        assert report_of(f"pairs grid.cache {name} -o d.txt")["rows"] == 3
        assert np.array_equal(np.loadtxt("d.txt", np.float32), expected)
    assert np.array_equal(cache.pairs("sheet.csv"), expected)
    assert cache.pairs(pairs, max_distance=20)[0] == np.inf


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0 1\n2 3 4\n", "line 2"),
        ("0 1\n2 -3\n", "line 2"),
        ("a,b\n1,2.5\n", "line 2"),
        (",a,b\n0,1,2\n", "not a pair"),
        ("0 1\n441 1\n", "pair 1 is vertex 441"),
        ("# nothing\n", "no pairs"),
    ],
)
@pytest.mark.usefixtures("cache")
def test_wrong_pairs_are_refused_with_their_place(text: str, message: str) -> None:
    Path("pairs.txt").write_text(text)
    assert message in command.attempt("pairs grid.cache pairs.txt -o d.npy").stderr
    assert not Path("d.npy").exists()


def test_an_open_cache_follows_its_directory_and_can_be_pickled(cache: isofront.Cache) -> None:
    def ring(opened: isofront.Cache) -> list[int]:
        return list(opened.solve(0, max_distance=1.2, sparse=True)["index"])

    assert ring(cache) == ring(pickle.loads(pickle.dumps(cache))) == [0, 1, SIDE]
    isofront.preprocess(grid(5), cache)
    assert ring(cache) == [0, 1, 5]
    descriptors = len(list(Path("/proc/self/fd").iterdir()))
    cache.release()
    assert len(list(Path("/proc/self/fd").iterdir())) < descriptors


def test_mask_and_cost_are_arrays_or_files(cache: isofront.Cache) -> None:
    mask = (VERTICES[:, 0] != 10) | (VERTICES[:, 1] > 14)
    np.savetxt("mask.txt", mask, "%d")
    command.run("run grid.ply --mask mask.txt --source 0 -o masked.npy")
    masked = isofront.distance(VERTICES, FACES, 0, mask=mask)
    assert np.array_equal(masked, np.load("masked.npy"))
    assert np.array_equal(np.isfinite(masked), mask)
    assert masked[20] == pytest.approx(np.hypot(9, 14) + 2**0.5 + 1 + np.hypot(9, 15), rel=1e-3)

    cost = 1 + VERTICES[:, 0]
    np.save("cost.npy", cost.reshape(SIDE, SIDE))
    command.run("solve grid.cache --cost cost.npy -o time.npy")
    assert np.load("time.npy")[20] == pytest.approx(20 + 20**2 / 2, rel=0.01)
    report = report_of(
        "path grid.cache --cost cost.npy --field time.npy --to-point 19.5,0,0 -o p.obj"
    )
    assert report["cost"] == pytest.approx(19.5 + 19.5**2 / 2, rel=0.01)
    assert command.attempt("solve grid.cache --cost cost.npy -o cost.npy").returncode != 0
    with pytest.warns(isofront.IsofrontWarning, match="coarse"):
        assert np.array_equal(cache.solve(cost=cost), np.load("time.npy"))
    with pytest.warns(isofront.IsofrontWarning, match="coarse"):
        rows = isofront.distance_matrix(cache, [0, 1], cost=cost, out="m.npy")
    assert np.array_equal(rows[0], np.load("time.npy"))
    with pytest.raises(ValueError, match="cost of vertex 0 is 0"):
        cache.solve(cost=cost - 1)


def test_a_masked_cache_warns_only_of_what_the_mask_cuts_off(folder: Path) -> None:
    write_ply(folder / "grid.ply", VERTICES, FACES)
    for column, warnings in (20, 0), (10, 1):
        np.save("mask.npy", VERTICES[:, 0] != column)
        command.run("preprocess grid.ply --mask mask.npy -o masked.cache")
        assert command.attempt("solve masked.cache -o d.npy").stderr.count("warning") == warnings


def test_a_path_starts_at_a_point(cache: isofront.Cache) -> None:
    points, length = cache.shortest_path(point=[12.25, 7.5, 3])
    assert points[0] == pytest.approx([12.25, 7.5, 0])
    assert length == pytest.approx(np.hypot(12.25, 7.5))
    with pytest.raises(TypeError, match="either a vertex or a point"):
        cache.shortest_path(3, point=[0, 0, 0])


def test_isolines_are_the_same_in_a_file_and_in_memory(cache: isofront.Cache) -> None:
    distances = cache.solve(220)
    np.save("d.npy", distances)
    report = report_of("contour grid.ply d.npy --every 4.1 -o lines.obj")
    assert (report["lines"], report["closed_lines"]) == (6, 2)
    lines = isofront.contours((VERTICES, FACES), distances, [12.3, 4.1, 8.2])
    assert [line[::2] for line in lines] == [(4.1, True), (8.2, True), *[(12.3, False)] * 4]
    for level, points, _ in lines:
        np.testing.assert_allclose(straight(points, VERTICES[220]), level, rtol=0.02)
    rows = [row.split() for row in Path("lines.obj").read_text().splitlines()]
    written = np.array([row[1:] for row in rows if row[:1] == ["v"]], float)
    assert np.array_equal(written, np.vstack([line.points for line in lines]))

    with pytest.warns(isofront.IsofrontWarning, match="no isoline"):
        assert isofront.contours(cache, "d.npy", 99) == []
    with pytest.raises(ValueError, match="more than 100000 levels"):
        isofront.contours(cache, "d.npy", every=1e-9)
    assert "--levels or --every" in command.attempt("contour grid.cache d.npy -o l.obj").stderr
