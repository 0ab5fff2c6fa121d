"""Distance matrices, dense or sparse, on this machine or on a Dask cluster."""

from __future__ import annotations

import errno
import hashlib
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_index_list
from ._cache import Cache
from ._cluster import on_free_workers
from ._files import flush_to_disk, mapped, scratch_beside, temporary_folder
from ._journal import Journal
from ._keywords import AnyPath, BatchKeywords, Resources
from ._options import Options, as_path, convert, warn
from ._rows import Job, fingerprint, solve_batch, solve_batch_on_worker

if TYPE_CHECKING:
    from distributed import Client
    from scipy.sparse import csr_array
    from typing_extensions import Unpack

# An interruption loses one of so many batches at most, unless that leaves threads without a row.
_LEAST_BATCHES = 16
# A dense batch searches about so many vertices, which takes seconds.
_BATCH_VERTICES = 1 << 23
_MOST_SPARSE_ROWS = 1 << 14
# On a larger mesh one row has work for all threads.
_MOST_VERTICES_PER_THREAD = 1 << 20


def _settings(parsed: Options) -> dict[str, Any]:
    """Every option that the values depend on, with the preset and the parameter file applied."""
    names = BatchKeywords.__annotations__.keys() - Resources.__annotations__.keys() - {"params"}
    values = {name: parsed.settings.value(name) for name in names}
    if values["method"] != "heat":  # Naming an option of the heat would choose it.
        heat = _native.OptionGroup.heat
        values |= {
            o.name: None for o in _native.option_table() if o.group is heat and o.name in names
        }
    return values | {"memory": parsed.memory()}


def _digest(values: NDArray[Any] | Path | None) -> str | None:
    if not isinstance(values, Path):
        return None if values is None else hashlib.sha256(values.data).hexdigest()
    digest = hashlib.sha256()
    with values.open("rb") as file:
        while run := file.read(1 << 20):
            digest.update(run)
    return digest.hexdigest()


def _check_output(cache: Path, out: Path, suffix: str, parsed: Options) -> None:
    if out.suffix != suffix:
        raise ValueError(f"out must end in {suffix}, not {out}")
    if out.is_dir():
        raise IsADirectoryError(errno.EISDIR, f"{out} is a directory")
    parsed.require_apart(cache, out)


def _scipy_sparse() -> Any:  # noqa: ANN401
    try:
        import scipy.sparse
    except ImportError:
        raise ImportError("sparse=True needs SciPy; install it with `pip install scipy`") from None
    return scipy.sparse


@overload
def distance_matrix(
    cache: AnyPath,
    sources: ArrayLike | None = None,
    targets: ArrayLike | None = None,
    *,
    sparse: Literal[False] = False,
    out: AnyPath | None = None,
    client: Client | None = None,
    **options: Unpack[BatchKeywords],
) -> np.memmap[Any, np.dtype[np.float32]]: ...


@overload
def distance_matrix(
    cache: AnyPath,
    sources: ArrayLike | None = None,
    targets: ArrayLike | None = None,
    *,
    sparse: Literal[True],
    out: AnyPath | None = None,
    client: Client | None = None,
    **options: Unpack[BatchKeywords],
) -> csr_array: ...


def distance_matrix(
    cache: AnyPath,
    sources: ArrayLike | None = None,
    targets: ArrayLike | None = None,
    *,
    sparse: bool = False,
    out: AnyPath | None = None,
    client: Client | None = None,
    **options: Unpack[BatchKeywords],
) -> np.memmap[Any, np.dtype[np.float32]] | csr_array:
    """The distance from each source (a row) to each target (a column); by default every vertex.

    Where the two lists are the same, the matrix is symmetric. `sparse=True` needs `max_distance`,
    and gives a SciPy CSR array, in which a source's own 0 is a stored entry.

    With `out`, an .npy or .npz file, the finished rows are kept in `OUT.partial` until all are
    there, and the same call resumes an interrupted one. With a Dask `client` its workers solve,
    each within `memory`; they must see the cache and `out` under the same paths as this process.
    """
    parsed = Options("distance_matrix", options, BatchKeywords)
    if convert("sparse", sparse, bool):
        _scipy_sparse()
        if np.isinf(parsed.solving().max_distance):
            raise ValueError("sparse=True needs max_distance")
    opened = cache if isinstance(cache, Cache) else Cache(cache)
    vertices = opened.mesh.vertices
    rows = None if sources is None else as_index_list("sources", sources, vertices)
    columns = None if targets is None else as_index_list("targets", targets, vertices)
    for name, indices in ("sources", rows), ("targets", columns):
        if indices is not None and len(indices) == 0:
            raise ValueError(f"the list of {name} is empty")

    suffix = ".npz" if sparse else ".npy"
    opened.release()
    with ExitStack() as stack:
        alone = out is None and client is None
        if out is None:
            # A cluster's scratch is each worker's own.
            shared = (client is None and parsed.scratch()) or scratch_beside(opened.path)
            out = stack.enter_context(temporary_folder(shared)) / f"matrix{suffix}"
        out = as_path("out", out).resolve()
        _check_output(opened.path, out, suffix, parsed)
        if not (alone and _write_at_once(opened.path, out, rows, columns, parsed)):
            rows = np.arange(vertices) if rows is None else rows
            _write_in_batches(opened.path, vertices, out, rows, columns, client, parsed)
        if sparse:
            return _scipy_sparse().csr_array(_scipy_sparse().load_npz(out))
        return mapped(out, writable=False)


def _write_at_once(
    cache: Path,
    out: Path,
    sources: NDArray[np.int64] | None,
    targets: NDArray[np.int64] | None,
    parsed: Options,
) -> bool:
    """False if the memory is too little for that. Dense batches can do with less."""
    everything = np.empty(0, np.int64)
    rows = _native.Sources(everything if sources is None else sources, np.empty((0, 3)), False)
    columns = (everything if targets is None else targets).view(np.uint64)
    try:
        with parsed.context() as context:
            _native.Session(cache).matrix(out, rows, columns, parsed.solving(), context)
    except MemoryError:
        if out.suffix != ".npy":
            raise
        return False
    return True


def _write_in_batches(
    cache: Path,
    vertices: int,
    out: Path,
    sources: NDArray[np.int64],
    targets: NDArray[np.int64] | None,
    client: Client | None,
    parsed: Options,
) -> None:
    shape = (len(sources), vertices if targets is None else len(targets))
    symmetric = shape[0] == shape[1] and np.array_equal(
        sources, np.arange(vertices) if targets is None else targets
    )
    settings, cache_print, cost = (
        _settings(parsed),
        fingerprint(cache),
        parsed.converted.get("cost"),
    )
    plan = settings | {
        "cache": cache_print,
        "sources": _digest(sources),
        "targets": _digest(targets),
        "cost": _digest(cost),
        "version": _native.version,
    }
    with Journal(out, shape, plan) as journal:
        if isinstance(cost, np.ndarray):
            np.save(journal.rows / "cost.npy", cost)
            cost = journal.rows / "cost.npy"
        local = {"threads": parsed.threads(), "scratch": parsed.scratch()}
        options = settings | local | {"cost": cost and cost.absolute()}
        job = Job(cache, cache_print, options, journal.rows, targets is not None, out.suffix)
        if targets is not None:
            np.save(job.target_file, targets)
        if out.suffix == ".npz":
            # The batches' files stay, so their bounds must be the same in every run.
            size = min(-(-len(sources) // _LEAST_BATCHES), _MOST_SPARSE_ROWS)
            _fill(journal, job, sources, size, client, parsed)
            batches = _batches(list(range(len(sources))), size)
            _join([job.batch_file(b.start, len(b)) for b in batches], symmetric, journal.matrix)
        else:
            _fill(
                journal,
                job,
                sources,
                _dense_batch(shape[0], vertices, client, parsed),
                client,
                parsed,
            )
            if symmetric:
                journal.mirror()


def _dense_batch(rows: int, vertices: int, client: Client | None, parsed: Options) -> int:
    if vertices > _MOST_VERTICES_PER_THREAD:
        return 1
    threads = parsed.threads() or (
        max(client.nthreads().values(), default=1) if client else len(os.sched_getaffinity(0))
    )
    return threads * max(1, min(rows // _LEAST_BATCHES, _BATCH_VERTICES // vertices) // threads)


def _batches(rows: list[int], size: int) -> Iterator[range]:
    """Runs of consecutive `rows` that cross no multiple of `size`."""
    first = 0
    for i in range(1, len(rows) + 1):
        if i == len(rows) or rows[i] != rows[i - 1] + 1 or rows[i] % size == 0:
            yield range(rows[first], rows[i - 1] + 1)
            first = i


def _fill(
    journal: Journal,
    job: Job,
    sources: NDArray[np.int64],
    size: int,
    client: Client | None,
    parsed: Options,
) -> None:
    missing = journal.missing()
    if job.suffix == ".npz":  # A batch that is marked in part counts as missing.
        firsts = sorted({row - row % size for row in missing})
        missing = [row for first in firsts for row in range(first, min(first + size, len(sources)))]
    batches = {batch.start: batch for batch in _batches(missing, size)}
    tasks = {first: (first, sources[first : b.stop].tolist(), job) for first, b in batches.items()}
    done = len(sources) - len(missing)
    said: set[str] = set()
    finished = (
        on_free_workers(client, solve_batch_on_worker, tasks)
        if client is not None
        else ((first, solve_batch(job, first, rows, job.rows)) for first, rows, _ in tasks.values())
    )
    with parsed.progress() as progress, closing(finished):
        show = progress or (lambda *_: None)
        show("rows", done / len(sources))
        for first, warnings in finished:
            journal.add(batches[first], job.batch_file(first, len(batches[first])))
            for message in sorted(set(warnings) - said):
                said.add(message)
                warn(message)
            done += len(batches[first])
            show("rows", done / len(sources))


def _join(parts: list[Path], symmetric: bool, out: Path) -> None:
    """By the entries' coordinates, since SciPy's arithmetic would drop the stored zeros."""
    sparse = _scipy_sparse()
    whole = sparse.vstack([sparse.load_npz(part) for part in parts], format="csr")
    if symmetric:
        entries = whole.tocoo()
        kept, above = entries.row <= entries.col, entries.row < entries.col
        rows = np.concatenate([entries.row[kept], entries.col[above]])
        columns = np.concatenate([entries.col[kept], entries.row[above]])
        values = np.concatenate([entries.data[kept], entries.data[above]])
        whole = sparse.csr_array((values, (rows, columns)), shape=whole.shape)
    with out.open("wb") as file:
        sparse.save_npz(file, whole, compressed=False)
        flush_to_disk(file)
