"""Distance matrices, here and on a cluster, and farthest-point sampling."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import isofront
import numpy as np
import pytest
from distributed import Client, Event, LocalCluster, get_worker
from isofront import _files, _sampling
from isofront._cluster import on_free_workers
from surfaces import bumpy, grid, straight

SOURCES = np.arange(64) * 41


@pytest.fixture
def cache(folder: Path) -> isofront.Cache:
    return isofront.preprocess(bumpy(51), folder / "hills.cache")


@pytest.fixture(scope="module")
def client(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Client]:
    """Two worker processes. Every socket is on loopback."""
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path_factory.mktemp("workers")),
        ) as cluster,
        Client(cluster) as connected,
    ):
        yield connected


@pytest.fixture
def small_pieces(monkeypatch: pytest.MonkeyPatch) -> None:
    """Makes a small mesh take the paths of a large one."""
    monkeypatch.setattr(_files, "_CHUNK", 300)
    monkeypatch.setattr(_sampling, "_BLOCK", 128)


def interrupt_at(share: float) -> Callable[[str, float], None]:
    def progress(_stage: str, done: float) -> None:
        if done >= share:
            raise KeyboardInterrupt

    return progress


def interrupted(cache: isofront.Cache, **arguments: Any) -> None:  # noqa: ANN401
    with pytest.raises(KeyboardInterrupt):
        isofront.distance_matrix(cache, out="m.npy", progress=interrupt_at(0.5), **arguments)


@pytest.mark.usefixtures("small_pieces")
def test_rows_are_single_solves(cache: isofront.Cache) -> None:
    sources, targets = [7, 2600, 7], [2600, 0, 299, 300, 0]
    rows = np.array([cache.solve(source, smoothing=2) for source in sources])
    assert np.array_equal(isofront.distance_matrix(cache, sources, smoothing=2), rows)
    narrow = isofront.distance_matrix(cache, sources, targets, smoothing=2)
    assert np.array_equal(narrow, rows[:, targets])


def test_an_interrupted_matrix_resumes(cache: isofront.Cache, folder: Path) -> None:
    Path("m.npy").write_text("earlier")
    interrupted(cache, sources=SOURCES[:8], threads=1)
    assert Path("m.npy").read_text() == "earlier"
    shares: list[float] = []
    isofront.distance_matrix(
        cache, SOURCES[:8], out="m.npy", threads=1, progress=lambda _, share: shares.append(share)
    )
    assert shares == [4 / 8, 5 / 8, 6 / 8, 7 / 8, 1]
    assert np.array_equal(np.load("m.npy"), isofront.distance_matrix(cache, SOURCES[:8]))
    assert list(folder.glob("*.partial")) == []


@pytest.mark.parametrize(
    "change", [{"sources": [2, 1]}, {"targets": [1]}, {"max_distance": 9}, {"memory": "64M"}]
)
def test_another_job_is_not_resumed(cache: isofront.Cache, change: dict[str, Any]) -> None:
    interrupted(cache, sources=[1, 2])
    with pytest.raises(ValueError, match=f"differs in {next(iter(change))};"):
        isofront.distance_matrix(cache, out="m.npy", **{"sources": [1, 2], **change})
    assert isofront.distance_matrix(cache, [1, 2], out="m.npy")[:, 1:3].diagonal().tolist() == [
        0,
        0,
    ]


def test_another_cache_is_not_resumed(cache: isofront.Cache) -> None:
    interrupted(cache, sources=[1, 2])
    isofront.preprocess(grid(51), cache)
    with pytest.raises(ValueError, match="differs in cache;"):
        isofront.distance_matrix(cache, [1, 2], out="m.npy")


def test_a_cache_replaced_midway_is_noticed(cache: isofront.Cache) -> None:
    with pytest.raises(ValueError, match="not the cache"):
        isofront.distance_matrix(
            cache, [1], out="m.npy", progress=lambda *_: isofront.preprocess(grid(51), cache)
        )


def test_other_work_under_the_same_name_is_safe(cache: isofront.Cache) -> None:
    def second_run(*_: object) -> None:
        with pytest.raises(BlockingIOError, match="another run"):
            isofront.distance_matrix(cache, [1], out="m.npy")

    assert isofront.distance_matrix(cache, [1], out="m.npy", progress=second_run)[0, 1] == 0
    Path("m.npy.partial").mkdir()
    Path("m.npy.partial/notes.txt").write_text("mine")
    with pytest.raises(FileExistsError):
        isofront.distance_matrix(cache, [1], out="m.npy")
    assert Path("m.npy.partial/notes.txt").read_text() == "mine"


def test_two_workers_give_the_local_bits_though_one_is_killed(
    cache: isofront.Cache, client: Client
) -> None:
    local = isofront.distance_matrix(cache, SOURCES, memory="64M")
    assert (
        isofront.distance_matrix(cache, SOURCES, client=client, memory="64M").tobytes()
        == local.tobytes()
    )

    workers = set(client.run(os.getpid).values())
    assert len(workers) == 2
    victims = [min(workers)]

    def kill_midway(_stage: str, share: float) -> None:
        if share >= 0.25 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    remote = isofront.distance_matrix(
        cache, SOURCES, out="m.npy", client=client, memory="64M", progress=kill_midway
    )
    assert remote.tobytes() == local.tobytes()
    client.wait_for_workers(2)
    assert min(workers) not in client.run(os.getpid).values()


def test_rows_go_to_a_worker_that_joins_later(folder: Path) -> None:
    def stall_the_first(row: int) -> str:
        if row == 0:
            Event("began").set()
            Event("others done").wait(timeout=120)
        return str(get_worker().name)

    with (
        LocalCluster(
            n_workers=1,
            threads_per_worker=8,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
            local_directory=str(folder),
        ) as cluster,
        Client(cluster) as connected,
    ):
        began, others_done = Event("began"), Event("others done")
        grow = threading.Thread(target=lambda: began.wait() and cluster.scale(2))
        grow.start()
        workers = {}
        for row, name in on_free_workers(connected, stall_the_first, {i: (i,) for i in range(8)}):
            workers[row] = name
            if len(workers) == 7:
                others_done.set()
        grow.join()
    assert workers == {0: "0"} | dict.fromkeys(range(1, 8), "1")


def test_a_clusters_run_resumes_here(cache: isofront.Cache, client: Client) -> None:
    landmarks = SOURCES[:12]
    interrupted(cache, sources=landmarks, targets=landmarks, client=client)
    resumed = isofront.distance_matrix(cache, landmarks, landmarks, out="m.npy")
    assert np.array_equal(resumed, isofront.distance_matrix(cache, landmarks, landmarks))
    assert np.array_equal(resumed, resumed.T)
    solved = [cache.solve(source)[landmarks] for source in landmarks]
    np.testing.assert_allclose(resumed, solved, rtol=2e-3)


def test_a_clusters_sparse_run_resumes_here(cache: isofront.Cache, client: Client) -> None:
    with pytest.raises(KeyboardInterrupt):
        isofront.distance_matrix(
            cache,
            max_distance=0.05,
            sparse=True,
            out="m.npz",
            client=client,
            progress=interrupt_at(0.5),
        )
    resumed = isofront.distance_matrix(cache, max_distance=0.05, sparse=True, out="m.npz")
    at_once = isofront.distance_matrix(cache, max_distance=0.05, sparse=True)
    assert resumed.nnz == at_once.nnz
    assert (resumed != at_once).nnz == 0


def test_a_matrix_needs_no_more_memory_than_a_solve(cache: isofront.Cache) -> None:
    rows = np.array([cache.solve(source, memory="32M") for source in (7, 9)])
    assert np.array_equal(isofront.distance_matrix(cache, [7, 9], memory="32M"), rows)
    assert np.array_equal(
        isofront.distance_matrix(cache, [7, 9], [5, 2], memory="32M"), rows[:, [5, 2]]
    )


def test_a_workers_failure_keeps_its_type(cache: isofront.Cache, client: Client) -> None:
    with pytest.raises(MemoryError, match="32M"):
        isofront.distance_matrix(cache, [1], out="m.npy", client=client, memory="1M")
    assert not Path("m.npy.partial").exists()


@pytest.mark.usefixtures("small_pieces")
def test_each_sample_is_the_farthest_vertex(folder: Path) -> None:
    vertices, faces = grid(41)
    order = np.random.default_rng(1).permutation(len(vertices))
    vertices, faces = vertices[order], np.argsort(order)[faces]
    cache = isofront.preprocess((vertices, faces), folder / "grid.cache")
    indices, radii, distances = isofront.farthest_points(cache, 30, start=5)

    assert (indices[0], radii[0]) == (5, np.inf)
    assert (np.diff(radii) <= 0).all()
    nearest = np.minimum.accumulate(straight(vertices, *vertices[indices]))
    np.testing.assert_allclose(radii[1:], nearest[:-1].max(axis=1), atol=0.5)
    np.testing.assert_allclose(radii[1:], nearest[np.arange(29), indices[1:]], atol=0.5)
    np.testing.assert_allclose(distances, nearest[-1], atol=0.5)


def test_sampling_keeps_to_the_parts_that_it_starts_in(folder: Path) -> None:
    vertices, faces = grid(3)
    pair = np.vstack([vertices, vertices + 9]), np.vstack([faces, faces + 9])
    cache = isofront.preprocess(pair, folder / "pair.cache")
    assert sorted(isofront.farthest_points(cache, 18, [0, 9]).indices) == list(range(18))
    with pytest.warns(isofront.IsofrontWarning), pytest.raises(ValueError, match="only 9"):
        isofront.farthest_points(cache, 10)
