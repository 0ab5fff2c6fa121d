"""A preprocessed mesh, and the queries on it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_index_list, as_mesh
from ._files import field_file, mapped, scratch_beside, temporary_folder
from ._keywords import AnyPath, Mesh, PreprocessKeywords, Resources, SolveKeywords, WriteKeywords
from ._options import Options, as_path, convert
from ._report import CacheInfo, MeshInfo, Report, as_report

if TYPE_CHECKING:
    from typing_extensions import Unpack


class GeodesicPath(NamedTuple):
    """A polyline on the surface, from a vertex to its nearest source."""

    points: NDArray[np.float64]
    length: float


class Cache:
    """A directory that `preprocess` made. Nothing here writes to it.

    The object is only its path, so it may be pickled, and used by many threads and processes.
    """

    def __init__(self, path: AnyPath) -> None:
        self.path: Path = as_path("cache", path).absolute()
        _native.inspect_cache(self.path)

    def __repr__(self) -> str:
        return f"Cache({str(self.path)!r})"

    def __fspath__(self) -> str:
        return str(self.path)

    @property
    def mesh(self) -> MeshInfo:
        """The counts, area and defects of the mesh."""
        return as_report(_native.inspect_cache(self.path)).mesh

    @property
    def info(self) -> CacheInfo:
        """The cache's own sources, its size and the least memory that it solves in."""
        return as_report(_native.inspect_cache(self.path)).cache

    def verify(self, **options: Unpack[Resources]) -> None:
        """Checks every byte, and raises ValueError at the first damage."""
        with Options("verify", options, Resources).context() as context:
            _native.verify(self.path, context)

    @overload
    def solve(
        self,
        sources: ArrayLike | None = None,
        *,
        labels: Literal[False] = False,
        sparse: Literal[False] = False,
        **options: Unpack[SolveKeywords],
    ) -> np.memmap[Any, np.dtype[np.float32]]: ...

    @overload
    def solve(
        self,
        sources: ArrayLike | None = None,
        *,
        labels: Literal[True],
        sparse: Literal[False] = False,
        **options: Unpack[SolveKeywords],
    ) -> tuple[np.memmap[Any, np.dtype[np.float32]], np.memmap[Any, np.dtype[np.int32]]]: ...

    @overload
    def solve(
        self,
        sources: ArrayLike | None = None,
        *,
        labels: bool = False,
        sparse: Literal[True],
        **options: Unpack[SolveKeywords],
    ) -> np.memmap[Any, np.dtype[np.void]]: ...

    def solve(
        self,
        sources: ArrayLike | None = None,
        *,
        labels: bool = False,
        sparse: bool = False,
        **options: Unpack[SolveKeywords],
    ) -> np.memmap[Any, Any] | tuple[np.memmap[Any, Any], np.memmap[Any, Any]]:
        """Each vertex's distance to the nearest of the `sources`, by default the cache's own.

        The array maps a file that has no name, and whose space is freed with the array.
        `labels=True` gives a pair, as in `distance`. `sparse=True` gives one record for each
        finite distance, with the fields "index", "distance" and, if asked for, "label".
        """
        parsed = Options("solve", options, SolveKeywords)
        solving = parsed.solving()
        solving.labels = convert("labels", labels, bool)
        with temporary_folder(parsed.scratch() or scratch_beside(self.path)) as folder:
            output, label_file = folder / "distances.npy", folder / "labels.npy"
            if convert("sparse", sparse, bool):
                solving.layout = _native.Layout.sparse
            elif labels:
                solving.label_file = label_file
            with parsed.context() as context:
                report = _native.solve(self.path, output, parsed.sources(sources), solving, context)
            parsed.report(report)
            return (mapped(output), mapped(label_file)) if labels and not sparse else mapped(output)

    def write(
        self, output: AnyPath, sources: ArrayLike | None = None, **options: Unpack[WriteKeywords]
    ) -> Report:
        """Solves into a file: .npy, .txt, .tif, .gii, or with the mesh .ply, .vtu or .vtp."""
        parsed = Options("write", options, WriteKeywords)
        output = as_path("output", output)
        parsed.require_apart(self.path, output)
        with parsed.context() as context:
            report = _native.solve(
                self.path, output, parsed.sources(sources), parsed.solving(), context
            )
        return parsed.report(report)

    def shortest_path(
        self,
        vertex: int | np.integer[Any],
        sources: ArrayLike | None = None,
        *,
        field: ArrayLike | AnyPath | None = None,
        **options: Unpack[SolveKeywords],
    ) -> GeodesicPath:
        """The shortest path, across faces, from `vertex` to the nearest source.

        A `field` of distances, as an array or a file, spares solving again.
        """
        parsed = Options("shortest_path", options, SolveKeywords)
        start = as_index_list("vertex", vertex)
        if len(start) != 1:
            raise ValueError(f"vertex must be one index, not {len(start)}")
        with (
            temporary_folder(parsed.scratch() or scratch_beside(self.path)) as folder,
            parsed.context(folder) as context,
        ):
            file = "" if field is None else field_file("field", field, folder)
            points, length, report = _native.shortest_path(
                self.path, int(start[0]), parsed.sources(sources), file, parsed.solving(), context
            )
        parsed.report(report)
        return GeodesicPath(points, length)


def preprocess(
    mesh: Mesh,
    cache: AnyPath,
    sources: ArrayLike | None = None,
    **options: Unpack[PreprocessKeywords],
) -> Cache:
    """Writes the cache of a mesh file, or of a pair (vertices, faces), replacing an earlier one.

    A solve from these `sources`, by default vertex 0, is quicker than one from others.
    """
    parsed = Options("preprocess", options, PreprocessKeywords)
    cache = as_path("cache", cache)
    with parsed.context() as context:
        rest = cache, parsed.sources(sources), parsed.preparing(), context
        if isinstance(mesh, tuple):
            if len(mesh) != 2:
                raise ValueError("mesh must be a path or a pair (vertices, faces)")
            vertices, faces = as_mesh(*mesh)
            report = _native.preprocess_arrays(vertices, faces, *rest)
        else:
            mesh = as_path("mesh", mesh)
            parsed.require_apart(mesh, cache)
            report = _native.preprocess(mesh, *rest)
    parsed.report(report)
    return Cache(cache)
