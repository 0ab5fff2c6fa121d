"""Landmark distance matrices, on this machine or on a Dask cluster."""

from __future__ import annotations

import errno
import hashlib
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_index_list
from ._cache import Cache
from ._cluster import on_free_workers
from ._files import mapped, scratch_beside, temporary_folder
from ._journal import Journal
from ._keywords import AnyPath, BatchKeywords, Resources
from ._options import Options, as_path, warn
from ._rows import Job, fingerprint, solve_row, solve_row_on_worker

if TYPE_CHECKING:
    from distributed import Client
    from typing_extensions import Unpack


def _settings(parsed: Options) -> dict[str, Any]:
    """Every option that the values depend on, with the preset and the parameter file applied."""
    names = BatchKeywords.__annotations__.keys() - Resources.__annotations__.keys() - {"params"}
    return {name: parsed.settings.value(name) for name in names} | {"memory": parsed.memory()}


def _digest(indices: NDArray[np.int64] | None) -> str | None:
    return None if indices is None else hashlib.sha256(indices.tobytes()).hexdigest()


def _check_output(cache: Path, out: Path) -> None:
    if out.suffix != ".npy":
        raise ValueError(f"out must end in .npy, not {out}")
    if out.is_dir():
        raise IsADirectoryError(errno.EISDIR, f"{out} is a directory")
    _native.require_apart(cache, out)


def distance_matrix(
    cache: AnyPath,
    sources: ArrayLike,
    targets: ArrayLike | None = None,
    *,
    out: AnyPath | None = None,
    client: Client | None = None,
    **options: Unpack[BatchKeywords],
) -> np.memmap[Any, np.dtype[np.float32]]:
    """The distance from each source (a row) to each target (a column; by default every vertex).

    With `out`, an .npy file, the finished rows are kept in `OUT.partial` until all are there, and
    the same call resumes an interrupted one. With a Dask `client` its workers solve, each within
    `memory`; they must see the cache and `out` under the same paths as this process does.
    """
    parsed = Options("distance_matrix", options, BatchKeywords)
    opened = Cache(cache)
    vertices = opened.mesh.vertices
    sources = as_index_list("sources", sources, vertices)
    targets = None if targets is None else as_index_list("targets", targets, vertices)
    shape = (len(sources), vertices if targets is None else len(targets))
    if 0 in shape:
        raise ValueError(f"the list of {'targets' if len(sources) else 'sources'} is empty")

    settings, cache_print = _settings(parsed), fingerprint(opened.path)
    plan = settings | {
        "cache": cache_print,
        "sources": _digest(sources),
        "targets": _digest(targets),
        "version": _native.version,
    }
    with ExitStack() as stack:
        if out is None:
            # A cluster's scratch is each worker's own.
            shared = (client is None and parsed.scratch()) or scratch_beside(opened.path)
            out = stack.enter_context(temporary_folder(shared)) / "matrix.npy"
        out = as_path("out", out).resolve()
        _check_output(opened.path, out)
        with Journal(out, shape, plan) as journal:
            resources = {"threads": parsed.threads(), "scratch": parsed.scratch()}
            job = Job(
                opened.path, cache_print, settings | resources, journal.rows, targets is not None
            )
            if targets is not None:
                np.save(job.target_file, targets)
            _fill(journal, job, sources.tolist(), client, parsed)
        return mapped(out, writable=False)


def _fill(
    journal: Journal, job: Job, sources: list[int], client: Client | None, parsed: Options
) -> None:
    missing = {row: sources[row] for row in journal.missing()}
    done = len(sources) - len(missing)
    said: set[str] = set()
    finished = (
        on_free_workers(client, solve_row_on_worker, {r: (r, s, job) for r, s in missing.items()})
        if client is not None
        else ((row, solve_row(job, row, source, job.rows)) for row, source in missing.items())
    )
    with parsed.progress() as progress, closing(finished):
        show = progress or (lambda *_: None)
        show("rows", done / len(sources))
        for row, warnings in finished:
            journal.add(row, job.row_file(row))
            for message in sorted(set(warnings) - said):
                said.add(message)
                warn(message)
            done += 1
            show("rows", done / len(sources))
