"""A preprocessed mesh, and the queries on it."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_index_list, as_indices, as_mesh, as_places
from ._files import field_file, mapped, scratch_beside, temporary_folder
from ._keywords import (
    AnyPath,
    Mesh,
    PairKeywords,
    PreprocessKeywords,
    Resources,
    SolveKeywords,
    WriteKeywords,
)
from ._mesh_objects import in_memory
from ._options import Options, as_path, convert
from ._report import CacheInfo, MeshInfo, Report, as_report
from ._resident import Resident

if TYPE_CHECKING:
    from typing_extensions import Unpack


class GeodesicPath(NamedTuple):
    """A polyline on the surface, from a vertex to its nearest source."""

    points: NDArray[np.float64]
    length: float


class Cache:
    """A directory that `preprocess` made. Nothing here writes to it.

    It may be pickled, and used by many threads and processes. What small queries have read stays
    resident for the next, within their `memory`, until `release` or a query of the whole mesh.
    """

    def __init__(self, path: AnyPath) -> None:
        self.path: Path = as_path("cache", path).absolute()
        _native.inspect_cache(self.path)
        self._resident = Resident(self.path)

    def __getstate__(self) -> dict[str, Path]:
        return {"path": self.path}

    def __setstate__(self, state: dict[str, Path]) -> None:
        self.path = state["path"]
        self._resident = Resident(self.path)

    def release(self) -> None:
        """Gives back the memory and the files that stay open between queries."""
        self._resident.release()

    def _nearby(
        self, sources: _native.Sources, solving: _native.SolveOptions, context: _native.Context
    ) -> tuple[NDArray[np.void], dict[str, Any]] | None:
        """The records and the report of a small query; None, with nothing resident, of another."""
        found = None
        if np.isfinite(solving.max_distance):
            with self._resident.session() as session:
                found = session.nearby(sources, solving, context)
        if found is None:
            self.release()
            return None
        *columns, report = found
        fields = [("index", "<u4"), ("distance", "<f4"), ("label", "<i4")][: 2 + solving.labels]
        records = np.empty(len(columns[0]), fields)
        for (name, _), column in zip(fields, columns, strict=False):
            records[name] = column
        return records, report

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
        finite distance, with the fields "index", "distance" and, if asked for, "label". With source
        vertices and a small `max_distance`, that costs only the area within the radius.
        """
        parsed = Options("solve", options, SolveKeywords)
        solving = parsed.solving()
        solving.labels = convert("labels", labels, bool)
        given = parsed.sources(sources)
        if convert("sparse", sparse, bool):
            with parsed.context(scratch_beside(self.path)) as context:
                near = self._nearby(given, solving, context)
            if near is not None:
                parsed.report(near[1])
                return near[0].view(np.memmap)
        self.release()
        with temporary_folder(parsed.scratch() or scratch_beside(self.path)) as folder:
            output, label_file = folder / "distances.npy", folder / "labels.npy"
            if sparse:
                solving.layout = _native.Layout.sparse
            elif labels:
                solving.label_file = label_file
            with parsed.context() as context:
                report = _native.solve(self.path, output, given, solving, context)
            parsed.report(report)
            return (mapped(output), mapped(label_file)) if labels and not sparse else mapped(output)

    def write(
        self, output: AnyPath, sources: ArrayLike | None = None, **options: Unpack[WriteKeywords]
    ) -> Report:
        """Solves into a file: .npy, .txt, .tif, .gii, or with the mesh .ply, .vtu or .vtp."""
        parsed = Options("write", options, WriteKeywords)
        output = as_path("output", output)
        parsed.require_apart(self.path, output)
        self.release()
        with parsed.context() as context:
            report = _native.solve(
                self.path, output, parsed.sources(sources), parsed.solving(), context
            )
        return parsed.report(report)

    def pairs(
        self, pairs: ArrayLike | AnyPath, **options: Unpack[PairKeywords]
    ) -> NDArray[np.float32]:
        """The distance within each pair: a row of two vertex indices, in an array or a file."""
        parsed = Options("pairs", options, PairKeywords)
        scratch = parsed.scratch() or scratch_beside(self.path)
        with self._resident.session() as session, parsed.context(scratch) as context:
            if isinstance(pairs, str | bytes | os.PathLike):
                with temporary_folder(scratch) as folder:
                    output = folder / "distances.npy"
                    report = session.pairs_of_file(
                        as_path("pairs", pairs), output, parsed.solving(), context
                    )
                    values: NDArray[np.float32] = mapped(output)
            else:
                rows = np.atleast_2d(as_indices("pairs", pairs, session.vertices))
                if rows.ndim != 2 or rows.shape[1] != 2:
                    raise ValueError(f"pairs must have the shape (n, 2), not {np.shape(pairs)}")
                if len(rows) == 0:
                    return np.empty(0, np.float32)
                values, report = session.pairs(rows.view(np.uint64), parsed.solving(), context)
        parsed.report(report)
        return values

    def shortest_path(
        self,
        vertex: int | np.integer[Any] | None = None,
        sources: ArrayLike | None = None,
        *,
        point: ArrayLike | None = None,
        field: ArrayLike | AnyPath | None = None,
        **options: Unpack[SolveKeywords],
    ) -> GeodesicPath:
        """The shortest path, across faces, from `vertex` or a `point` to the nearest source.

        A `field` of distances, as an array or a file, spares solving again.
        """
        parsed = Options("shortest_path", options, SolveKeywords)
        start: NDArray[Any]
        if vertex is not None and point is None:
            start, wanted = as_index_list("vertex", vertex), "vertex must be one index"
        elif vertex is None and point is not None:
            start, wanted = as_places("point", point), "point must be one point"
        else:
            raise TypeError("shortest_path() takes either a vertex or a point")
        if len(start) != 1:
            raise ValueError(f"{wanted}, not {len(start)}")
        self.release()
        with (
            temporary_folder(parsed.scratch() or scratch_beside(self.path)) as folder,
            parsed.context(folder) as context,
        ):
            file = "" if field is None else field_file("field", field, folder)
            points, length, report = _native.shortest_path(
                self.path,
                start[0].tolist(),
                parsed.sources(sources),
                file,
                parsed.solving(),
                context,
            )
        parsed.report(report)
        return GeodesicPath(points, length)


def preprocess(
    mesh: Mesh,
    cache: AnyPath,
    sources: ArrayLike | None = None,
    **options: Unpack[PreprocessKeywords],
) -> Cache:
    """Writes the cache of a mesh file, a mesh object or (vertices, faces), replacing an old one.

    A solve from these `sources`, by default vertex 0, is quicker than one from others.
    """
    parsed = Options("preprocess", options, PreprocessKeywords)
    cache = as_path("cache", cache)
    with parsed.context() as context:
        rest = cache, parsed.sources(sources), parsed.preparing(), context
        if (arrays := in_memory(mesh)) is not None:
            vertices, faces = as_mesh(*arrays)
            report = _native.preprocess_arrays(vertices, faces, *rest)
        else:
            mesh = as_path("mesh", mesh)
            parsed.require_apart(mesh, cache)
            report = _native.preprocess(mesh, *rest)
    parsed.report(report)
    return Cache(cache)


def surface_on_disk(surface: Mesh, folder: Path, parsed: Options) -> Path:
    """The caller's own file or cache, or for a mesh in memory a new cache in `folder`."""
    if (arrays := in_memory(surface)) is None:
        return as_path("surface", surface)
    return preprocess(
        arrays, folder / "cache", memory=parsed.memory(), threads=parsed.threads()
    ).path
