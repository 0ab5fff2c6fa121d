"""Exits, forks and limits, each in an interpreter of its own."""

import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

START = """
import multiprocessing, os, resource, threading, time
import numpy as np
import isofront

cache = isofront.preprocess("scan.ply", "scan.cache")
fork = multiprocessing.get_context("fork")
solving = threading.Event()
"""


def succeed(script: str) -> None:
    program = START + textwrap.dedent(script)
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", program]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.usefixtures("folder")
def test_the_interpreter_exits_cleanly_while_daemon_threads_solve() -> None:
    succeed("""
        def solve_for_ever(progress):
            while True:
                cache.solve(17, progress=progress)

        for progress in (None, lambda *_: solving.set()):
            threading.Thread(target=solve_for_ever, args=[progress], daemon=True).start()
        solving.wait()
    """)


def test_a_daemon_threads_callback_may_outlast_the_interpreter(folder: Path) -> None:
    succeed("""
        def never_return(*_):
            solving.set()
            while True:
                time.sleep(0.001)

        def write():
            cache.write("d.npy", 17, progress=never_return)

        threading.Thread(target=write, daemon=True).start()
        solving.wait()
    """)
    assert not (folder / "d.npy").exists()


@pytest.mark.usefixtures("folder")
def test_a_child_forked_after_a_solve_has_threads_of_its_own() -> None:
    succeed("""
        def solve(source):
            before = set(os.listdir("/proc/self/task"))
            seen = set()
            def look(*_):
                seen.update(os.listdir("/proc/self/task"))
            distances = np.array(cache.solve(source, threads=2, progress=look))
            return distances, len(seen - before)

        # Of several patches, so that there is work for a second thread.
        y, x = np.divmod(np.arange(200 * 200), 200)
        corners = np.flatnonzero((x < 199) & (y < 199))[:, None]
        faces = np.vstack([corners + [0, 1, 201], corners + [0, 201, 200]])
        cache = isofront.preprocess((np.column_stack([x, y]), faces), "large.cache")
        expected, _ = solve(17)
        for _ in range(2):
            with fork.Pool(1) as pool:
                distances, new_threads = pool.apply(solve, [17])
            assert np.array_equal(distances, expected)
            assert new_threads >= min(2, len(os.sched_getaffinity(0)))  # The call's, and a worker.
            assert np.array_equal(solve(17)[0], expected)
    """)


@pytest.mark.usefixtures("folder")
def test_a_child_forked_during_a_solve_is_told_what_to_do() -> None:
    succeed("""
        forked, results = threading.Event(), []

        def wait_for_fork(*_):
            solving.set()
            forked.wait()

        thread = threading.Thread(
            target=lambda: results.append(cache.solve(17, progress=wait_for_fork))
        )
        thread.start()
        solving.wait()
        with fork.Pool(1) as pool:
            forked.set()
            try:
                pool.apply(cache.solve, [17])
            except RuntimeError as error:
                results.append(str(error))
        thread.join()
        distances, message = sorted(results, key=lambda result: isinstance(result, str))
        assert distances[17] == 0 and "spawn" in message
    """)


@pytest.mark.usefixtures("folder")
def test_kept_results_hold_no_file_descriptors() -> None:
    succeed("""
        cache = isofront.preprocess(([[0, 0], [3, 0], [0, 4]], [[0, 1, 2]]), "small.cache")
        resource.setrlimit(resource.RLIMIT_NOFILE, (40, 40))
        kept = [cache.solve(labels=True) for _ in range(50)]
        assert all(isinstance(d, np.memmap) and np.allclose(d, [0, 3, 4]) for d, _ in kept)
        tail = kept[0][0][1:]
        del kept
        tail[0] = 7
        assert np.allclose(tail, [7, 4])
        assert open("/proc/self/maps").read().count("distances.npy") == 1
    """)
