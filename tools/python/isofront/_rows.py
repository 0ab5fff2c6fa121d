"""One row of a distance matrix, computed in this process or on a Dask worker."""

import hashlib
import threading
import uuid
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from . import _native
from ._files import chunks, flush_to_disk, temporary_folder
from ._keywords import BatchKeywords
from ._options import Options

# A worker has one budget, though another client's row or a lost worker's may reach it while busy.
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
    """All that a worker needs to know. Rows travel as files, as one may not fit in memory."""

    cache: Path
    fingerprint: str
    options: dict[str, Any]
    rows: Path
    """Named for what is computed, so that a straggler of another run cannot write to it."""
    has_targets: bool
    version: str = _native.version

    def row_file(self, row: int) -> Path:
        return self.rows / f"{row}.f32"

    @property
    def target_file(self) -> Path:
        return self.rows / "targets.npy"


def _gather(job: Job, field: Path, row: BinaryIO) -> None:
    if not job.has_targets:
        for values in chunks(field):
            row.write(values.data)
        return
    targets = np.load(job.target_file)
    gathered, start = np.empty(len(targets), "<f4"), 0
    for values in chunks(field):
        inside = (targets >= start) & (targets < start + len(values))
        gathered[inside] = values[targets[inside] - start]
        start += len(values)
    row.write(gathered.data)


def solve_row(job: Job, row: int, source: int, scratch: Path, threads: int = 0) -> list[str]:
    """Makes the row's file appear, whole, and returns the warnings."""
    if job.row_file(row).exists():
        return []
    parsed = Options("distance_matrix", job.options, BatchKeywords)
    warnings: list[str] = []
    context = parsed.quiet_context()
    context.threads = context.threads or threads
    context.on_warning = warnings.append

    with temporary_folder(parsed.scratch() or scratch) as folder:
        field = folder / "distances.npy"
        _native.solve(job.cache, field, parsed.sources(source), parsed.solving(), context)
        if fingerprint(job.cache) != job.fingerprint:
            raise ValueError(f"{job.cache} is not the cache that this matrix was begun with")
        unfinished = job.rows / f"{uuid.uuid4().hex}.unfinished"
        with unfinished.open("wb") as file:
            _gather(job, field, file)
            flush_to_disk(file)
        unfinished.replace(job.row_file(row))
    return warnings


def solve_row_on_worker(row: int, source: int, job: Job) -> list[str]:
    from distributed import get_worker

    worker = get_worker()
    if job.version != _native.version:
        raise RuntimeError(f"{worker.address} has isofront {_native.version}, not {job.version}")
    with _ONE_SOLVE:
        if not job.rows.is_dir():
            raise FileNotFoundError(
                f"{worker.address} cannot see {job.rows}; put `out` on a shared file system"
            )
        return solve_row(job, row, source, Path(worker.local_directory), worker.state.nthreads)
