"""Farthest-point sampling, out of core."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_index_list
from ._cache import Cache
from ._files import chunks, mapped, read_exactly, read_header, scratch_beside, temporary_folder
from ._keywords import AnyPath, BatchKeywords
from ._options import Options, as_count

if TYPE_CHECKING:
    from typing_extensions import Unpack

# Vertices to a block. Only each block's largest value stays in memory: 50 kB at 200M vertices.
_BLOCK = 1 << 14
# A solve reaches every vertex within 98% of its radius.
_REACH = 1.03


class Samples(NamedTuple):
    """What `farthest_points` returns."""

    indices: NDArray[np.int64]
    """The vertices, in the order in which they were chosen."""
    radii: NDArray[np.float32]
    """Each one's distance from those before it; inf for those it started with."""
    distances: np.memmap[Any, np.dtype[np.float32]]
    """Every vertex's distance to the nearest sample."""


class _NearestSample:
    """A file of each vertex's distance to the nearest sample so far."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        (self._count,), self._dtype = read_header(file)
        self._start = file.tell()
        blocks = range(-(-self._count // _BLOCK))
        self._largest = np.fromiter((self._finite(self._read(b)).max() for b in blocks), np.float32)

    @staticmethod
    def _finite(values: NDArray[np.float32]) -> NDArray[np.float32]:
        return np.where(np.isfinite(values), values, np.float32(0))

    def _seek(self, block: int) -> None:
        self._file.seek(self._start + block * _BLOCK * self._dtype.itemsize)

    def _read(self, block: int) -> NDArray[np.float32]:
        self._seek(block)
        return read_exactly(self._file, self._dtype, min(_BLOCK, self._count - block * _BLOCK))

    def farthest(self) -> tuple[int, float]:
        block = int(self._largest.argmax())
        vertex = block * _BLOCK + int(self._finite(self._read(block)).argmax())
        return vertex, float(self._largest[block])

    def lower(self, runs: Iterable[NDArray[np.void]]) -> None:
        for records in runs:
            blocks, places = np.divmod(records["index"], _BLOCK)
            starts = [0, *(np.flatnonzero(blocks[1:] != blocks[:-1]) + 1)]
            for run in map(slice, starts, [*starts[1:], None]):
                block = int(blocks[run.start])
                values = self._read(block)
                values[places[run]] = np.minimum(values[places[run]], records["distance"][run])
                self._largest[block] = self._finite(values).max()
                self._seek(block)
                self._file.write(values.data)


def farthest_points(
    cache: AnyPath, count: int, start: ArrayLike = 0, **options: Unpack[BatchKeywords]
) -> Samples:
    """`count` vertices spread evenly: each is the one farthest from those before it.

    The first are `start`, and only the parts of the mesh that hold one of these are sampled. Each
    solve stops at the radius beyond which it can change nothing, so later samples cost little.
    """
    parsed = Options("farthest_points", options, BatchKeywords)
    if "max_distance" in parsed.given:
        raise TypeError("farthest_points() chooses max_distance itself")
    opened = Cache(cache)
    vertices = opened.mesh.vertices
    indices = list(dict.fromkeys(as_index_list("start", start, vertices).tolist()))
    radii = [np.inf] * len(indices)
    if not len(indices) <= as_count("count", count) <= vertices:
        raise ValueError(f"count must be from {len(indices)} to {vertices}, not {count}")

    context, solving = parsed.quiet_context(scratch_beside(opened.path)), parsed.solving()
    with (
        temporary_folder(parsed.scratch() or scratch_beside(opened.path)) as folder,
        parsed.progress() as progress,
    ):
        if progress is not None:
            context.on_progress = lambda *_: progress("samples", len(indices) / (count + 1))
        field, disc = folder / "distances.npy", folder / "disc.npy"
        _native.solve(opened, field, parsed.sources(indices), solving, context)
        solving.layout = _native.Layout.sparse
        with field.open("r+b") as file:
            nearest = _NearestSample(file)
            while len(indices) < count:
                vertex, radius = nearest.farthest()
                if radius == 0:
                    raise ValueError(
                        f"only {len(indices)} distinct vertices are connected to start; ask for "
                        "fewer, or start with a vertex of each part of the mesh"
                    )
                indices.append(vertex)
                radii.append(radius)
                solving.max_distance = radius * _REACH
                source = parsed.sources(vertex)
                if near := opened._nearby(source, solving, context):
                    nearest.lower([near[0]])
                else:
                    _native.solve(opened, disc, source, solving, context)
                    nearest.lower(chunks(disc))
        if progress is not None:
            progress("samples", 1.0)
        return Samples(np.array(indices, np.int64), np.array(radii, np.float32), mapped(field))
