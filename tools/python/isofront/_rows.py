"""A batch of rows of a distance matrix, computed in this process or on a Dask worker."""

import hashlib
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._files import temporary_folder
from ._keywords import BatchKeywords
from ._options import Options

# A worker has one budget, though another client's rows or a lost worker's may reach it while busy.
_ONE_SOLVE = threading.Lock()
# The header of a block file, whose checksums cover the rest of it (docs/format.md).
_HEADER_BYTES = 4096


def fingerprint(cache: Path) -> str:
    _native.inspect_cache(cache)
    digest = hashlib.sha256()
    for path in sorted(cache.glob("*.blocks")):
        with path.open("rb") as file:
            digest.update(file.read(_HEADER_BYTES))
    return digest.hexdigest()


@dataclass(frozen=True)
class Job:
    """All that a worker needs to know. Rows travel as files, as they may not fit in memory."""

    cache: Path
    fingerprint: str
    options: dict[str, Any]
    rows: Path
    """Named for what is computed, so that a straggler of another run cannot write to it."""
    has_targets: bool
    suffix: str
    version: str = _native.version

    def batch_file(self, first: int, count: int) -> Path:
        return self.rows / f"{first}-{first + count}{self.suffix}"

    @property
    def target_file(self) -> Path:
        return self.rows / "targets.npy"


def _solve_singly(
    cache: Path,
    sources: list[int],
    targets: NDArray[np.int64],
    output: Path,
    parsed: Options,
    context: _native.Context,
) -> None:
    """For a cap that has room for one solve, but not for a matrix's buffers beside it."""
    row_file = output.with_name("row.npy")
    with output.open("wb") as file:
        for number, source in enumerate(sources):
            _native.solve(cache, row_file, parsed.sources([source]), parsed.solving(), context)
            row = np.load(row_file, mmap_mode="r")
            row = row[targets] if len(targets) else row
            if number == 0:
                header = {"descr": "<f4", "fortran_order": False, "shape": (len(sources), len(row))}
                np.lib.format.write_array_header_1_0(file, header)
            file.write(row.data)


def solve_batch(
    job: Job, first: int, sources: list[int], scratch: Path, threads: int = 0
) -> list[str]:
    """Makes the batch's file appear, whole, and returns the warnings."""
    file = job.batch_file(first, len(sources))
    if file.exists():
        return []
    parsed = Options("distance_matrix", job.options, BatchKeywords)
    warnings: list[str] = []
    context = parsed.quiet_context(scratch)
    context.threads = context.threads or threads
    context.on_warning = warnings.append
    targets = np.load(job.target_file) if job.has_targets else np.empty(0, np.int64)

    with temporary_folder(job.rows) as folder:
        unchecked = folder / file.name
        try:
            _native.Session(job.cache).matrix(
                unchecked,
                parsed.sources(sources),
                targets.view(np.uint64),
                parsed.solving(),
                context,
            )
        except MemoryError:
            if job.suffix != ".npy":
                raise
            _solve_singly(job.cache, sources, targets, unchecked, parsed, context)
        if fingerprint(job.cache) != job.fingerprint:
            raise ValueError(f"{job.cache} is not the cache that this matrix was begun with")
        unchecked.replace(file)
    return warnings


def solve_batch_on_worker(first: int, sources: list[int], job: Job) -> list[str]:
    from distributed import get_worker

    worker = get_worker()
    if job.version != _native.version:
        raise RuntimeError(f"{worker.address} has isofront {_native.version}, not {job.version}")
    with _ONE_SOLVE:
        if not job.rows.is_dir():
            raise FileNotFoundError(
                f"{worker.address} cannot see {job.rows}; put `out` on a shared file system"
            )
        return solve_batch(job, first, sources, Path(worker.local_directory), worker.state.nthreads)
