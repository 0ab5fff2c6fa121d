"""`isofront.distance`: its values, its arguments and its manners."""

import os
import signal
import subprocess
import threading
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import isofront
import numpy as np
import pytest
from surfaces import bumpy, grid, straight

V, F = grid(11)


def test_distances_on_a_plane_are_straight() -> None:
    vertices, faces = grid()
    distances = isofront.distance(vertices, faces)
    assert distances.dtype == np.float32
    assert distances[0] == 0
    np.testing.assert_allclose(distances, straight(vertices, vertices[0])[0], rtol=0.01, atol=0.3)


def unaligned(array: Any) -> Any:  # noqa: ANN401
    return np.frombuffer(b"\0" + array.tobytes(), array.dtype, offset=1).reshape(array.shape)


@pytest.mark.parametrize(
    "change",
    [
        *(
            pytest.param(lambda a, dtype=dtype: a.astype(dtype), id=dtype)
            for dtype in ("f2", "f4", "f8", "g", ">f8", "i1", "u1", "i4", ">i4", "i8", "u8", "O")
        ),
        np.asfortranarray,
        np.ma.array,
        unaligned,
        lambda a: a.tolist(),
        lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
        lambda a: a[::-1].copy()[::-1],
    ],
)
def test_dtype_and_layout_do_not_matter(change: Callable[[Any], Any]) -> None:
    sources = np.array([3, 100])
    expected = isofront.distance(V, F, sources)
    assert np.array_equal(isofront.distance(change(V), change(F), change(sources)), expected)


def test_points_in_the_plane_and_any_kind_of_source_list() -> None:
    expected = isofront.distance(V, F, [7])
    kinds: list[Any] = [7, np.uint8(7), 7.0, (7,), {7}, range(7, 8), np.array([[7]])]
    for sources in kinds:
        assert np.array_equal(isofront.distance(V[:, :2], F, sources), expected)


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"vertices": V.T}, ValueError, r"\(3, 121\)"),
        ({"vertices": V + 0j}, TypeError, "complex"),
        ({"vertices": np.where(V == 10, np.nan, V)}, ValueError, r"vertices\[10, 0\] is nan"),
        ({"vertices": np.ma.masked_equal(V, 10)}, ValueError, "masked"),
        ({"faces": F + 0.5}, ValueError, r"faces\[0, 0\] is 0.5"),
        ({"faces": F + 1}, IndexError, "1-based"),
        ({"faces": F - 1}, IndexError, r"faces\[0, 0\] is -1"),
        ({"faces": F + 2**32}, IndexError, "4294967296"),
        ({"faces": F.reshape(-1, 4)}, ValueError, "triangles"),
        ({"faces": [[0, 1, 2], [1, 2]]}, ValueError, "rectangular"),
        ({"faces": F[:0]}, ValueError, "no (faces|triangles)"),
        ({"sources": 121}, IndexError, "121"),
        ({"sources": -1}, IndexError, "-1"),
        ({"sources": 2**64 - 1}, IndexError, "18446744073709551615"),
        ({"sources": 2**70}, IndexError, "not the index"),
        ({"sources": np.float32(2**24 + 1)}, ValueError, "too coarse"),
        ({"sources": 1.5}, ValueError, "whole"),
        ({"sources": "0"}, TypeError, "numbers"),
        ({"sources": V[:, 0] == 0}, TypeError, "flatnonzero"),
        ({"sources": []}, ValueError, "empty"),
        ({"source_points": [0, 0, np.inf]}, ValueError, "finite"),
        ({"smothing": 2}, TypeError, "did you mean 'smoothing'"),
        ({"smoothing": "2"}, TypeError, "float"),
        ({"smoothing": -1}, ValueError, "smoothing"),
        ({"max_distance": np.nan}, ValueError, "distance"),
        ({"admm_iterations": 1.5}, TypeError, "integer"),
        ({"admm_iterations": 2**32}, ValueError, "4294967295"),
        ({"delaunay": "no"}, TypeError, "bool"),
        ({"preset": "fast"}, ValueError, "paper"),
        ({"memory": "lots"}, ValueError, "512M"),
        ({"memory": "1M"}, MemoryError, "32M"),
        ({"scratch": "missing"}, FileNotFoundError, "missing"),
        ({"params": "missing.txt"}, FileNotFoundError, "missing.txt"),
    ],
)
def test_bad_arguments_raise_the_usual_types(
    arguments: dict[str, Any], error: type[Exception], message: str
) -> None:
    with pytest.raises(error, match=message):
        isofront.distance(**{"vertices": V, "faces": F, **arguments})


def test_labels_name_the_nearest_source() -> None:
    vertices, faces = grid(41)
    sources = [1680, 0, 40]
    _, labels = isofront.distance(vertices, faces, sources, labels=True)
    each = straight(vertices, *vertices[sources])
    clear = np.diff(np.sort(each, axis=0), axis=0)[0] > 1.5
    assert np.array_equal(labels[clear], each.argmin(axis=0)[clear])


def test_sources_inside_a_face_and_on_the_boundary() -> None:
    vertices, faces = grid(41)
    from_point = isofront.distance(vertices, faces, source_points=[20.6, 10.3, 5])
    np.testing.assert_allclose(
        from_point, straight(vertices, np.array([20.6, 10.3, 0]))[0], atol=0.5
    )
    from_rim = isofront.distance(vertices, faces, source_boundary=True)
    np.testing.assert_allclose(from_rim, 20 - np.abs(vertices[:, :2] - 20).max(axis=1), atol=1.2)


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({"smoothing": 2, "admm_iterations": 3}, "--smoothing 2 --admm-iterations 3"),
        ({"penalty": 5, "delaunay": False}, "--penalty 5 --no-delaunay"),
        ({"formulation": "face"}, "--formulation face"),
        ({"max_distance": 0.5}, "--max-distance 0.5"),
        (
            {"preset": "paper", "heat_sweeps": 50, "source_constraints": True},
            "--preset paper --heat-sweeps 50 --source-constraints",
        ),
        ({"params": "params.txt"}, "--params params.txt"),
    ],
)
@pytest.mark.filterwarnings("ignore::isofront.IsofrontWarning")
def test_options_mean_what_the_flags_do(folder: Path, options: dict[str, Any], flags: str) -> None:
    (folder / "params.txt").write_text("HeatSolverMaxIter 40\nPenalty 20\nSolverType 0\n")
    command = f"run scan.ply -o flags.npy --source 5,9000 --quiet {flags}".split()
    subprocess.run([os.environ["ISOFRONT_PROGRAM"], *command], check=True)
    assert np.array_equal(isofront.distance(*bumpy(), [5, 9000], **options), np.load("flags.npy"))


def test_welding_joins_separate_triangles() -> None:
    soup = V[F.ravel()], np.arange(F.size).reshape(-1, 3)
    expected = isofront.distance(V, F)[F.ravel()]
    np.testing.assert_allclose(isofront.distance(*soup, weld=0), expected, atol=0.05)


def test_a_parameter_file_gives_sources_and_yields_to_keywords(tmp_path: Path) -> None:
    params = tmp_path / "params.txt"
    params.write_text("SourceVertices 4 90\nHeatSolverMaxIter 30\nHeatSolverEps 1e-30\n")
    reports: list[isofront.Report] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", isofront.IsofrontWarning)
        found = isofront.distance(V, F, params=params, heat_sweeps=7, on_report=reports.append)
        assert np.flatnonzero(isofront.distance(V, F, 8, params=params) == 0).tolist() == [8]
    assert np.flatnonzero(found == 0).tolist() == [4, 90]
    assert reports[0].convergence.heat_sweeps == 7


def test_warnings_are_pythons_and_point_at_the_caller() -> None:
    with pytest.warns(isofront.IsofrontWarning, match="infinity") as caught:
        distances = isofront.distance(np.vstack([V, V + 20]), np.vstack([F, F + len(V)]))
    assert caught[0].filename == __file__
    assert np.isinf(distances[len(V) :]).all()


def test_progress_comes_on_the_calling_thread() -> None:
    seen: list[tuple[Any, ...]] = []
    isofront.distance(V, F, progress=lambda *step: seen.append((*step, threading.get_ident())))
    stages, shares, threads = zip(*seen, strict=True)
    assert stages.index("flips") < stages.index("wavefront") < stages.index("write")
    assert all(0 <= share <= 1 for share in shares)
    assert set(threads) == {threading.get_ident()}


def test_only_progress_true_prints(capfd: pytest.CaptureFixture[str]) -> None:
    isofront.distance(V, F)
    assert capfd.readouterr() == ("", "")
    isofront.distance(V, F, progress=True)
    assert "isofront: wavefront" in capfd.readouterr().err


def interrupt(call: Callable[[], object]) -> None:
    """The signal comes from another Python thread, which can run only if the GIL is free."""
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    # A shell starts background jobs with the signal ignored.
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            call()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, earlier)


@pytest.mark.parametrize("has_writer", [False, True])
def test_ctrl_c_stops_the_wait_for_a_silent_pipe(folder: Path, has_writer: bool) -> None:
    os.mkfifo("pipe.obj")
    with Path("pipe.obj" if has_writer else os.devnull).open("r+b", buffering=0) as writer:
        writer.write(b"v 0 0 0\n")
        interrupt(lambda: isofront.preprocess("pipe.obj", "pipe.cache"))
    assert not (folder / "pipe.cache").exists()


def test_ctrl_c_stops_a_call_that_would_take_hours(folder: Path) -> None:
    cache = isofront.preprocess("scan.ply", "scan.cache")
    interrupt(lambda: cache.write("out.npy", preset="paper", heat_sweeps=10**9))
    assert not (folder / "out.npy").exists()
    assert cache.solve()[0] == 0
