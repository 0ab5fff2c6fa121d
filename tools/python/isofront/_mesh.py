"""The functions that go from a mesh to a result in one call."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, cast, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_mesh
from ._files import scratch_beside
from ._keywords import AnyPath, DistanceKeywords, InfoKeywords, RunKeywords
from ._mesh_objects import MeshObject, arrays_of
from ._options import Options, as_path, convert
from ._report import MeshInfo, Report

if TYPE_CHECKING:
    from typing_extensions import Unpack


@overload
def distance(
    vertices: ArrayLike | MeshObject,
    faces: ArrayLike | None = None,
    sources: ArrayLike | None = None,
    *,
    labels: Literal[False] = False,
    **options: Unpack[DistanceKeywords],
) -> NDArray[np.float32]: ...


@overload
def distance(
    vertices: ArrayLike | MeshObject,
    faces: ArrayLike | None = None,
    sources: ArrayLike | None = None,
    *,
    labels: Literal[True],
    **options: Unpack[DistanceKeywords],
) -> tuple[NDArray[np.float32], NDArray[np.int32]]: ...


def distance(
    vertices: ArrayLike | MeshObject,
    faces: ArrayLike | None = None,
    sources: ArrayLike | None = None,
    *,
    labels: bool = False,
    **options: Unpack[DistanceKeywords],
) -> NDArray[np.float32] | tuple[NDArray[np.float32], NDArray[np.int32]]:
    """Each vertex's distance to the nearest source, or inf where none reaches.

    `vertices` has the shape (n, 3) and `faces` (m, 3). `sources` is a vertex or a list of them, by
    default vertex 0. With `labels=True` the result is a pair, whose second array has the nearest
    source's place in the list, or -1.

    A mesh of trimesh, PyVista or meshio, or a GIFTI image of nibabel, stands for both arrays:
    `distance(mesh, sources)`.
    """
    if (arrays := arrays_of(vertices)) is not None:
        if faces is not None and sources is not None:
            raise TypeError("a mesh object has its faces; call distance(mesh, sources)")
        sources = sources if faces is None else faces
    elif faces is None:
        raise TypeError("distance() needs vertices and faces, or a mesh object")
    else:
        arrays = cast(ArrayLike, vertices), faces
    parsed = Options("distance", options, DistanceKeywords)
    solving = parsed.solving()
    solving.labels = convert("labels", labels, bool)
    with parsed.context() as context:
        values, nearest, report = _native.distance(
            *as_mesh(*arrays), parsed.sources(sources), parsed.preparing(), solving, context
        )
    parsed.report(report)
    return (values, nearest) if labels else values


def run(
    mesh: AnyPath, output: AnyPath, sources: ArrayLike | None = None, **options: Unpack[RunKeywords]
) -> Report:
    """Reads a mesh file and writes its distances to `output`, in the format of its extension."""
    parsed = Options("run", options, RunKeywords)
    mesh, output = as_path("mesh", mesh), as_path("output", output)
    parsed.require_apart(mesh, output)
    with parsed.context() as context:
        report = _native.run(
            mesh, output, parsed.sources(sources), parsed.preparing(), parsed.solving(), context
        )
    return parsed.report(report)


def info(mesh: AnyPath, **options: Unpack[InfoKeywords]) -> MeshInfo:
    """Counts, area and defects of a mesh file or a cache."""
    parsed = Options("info", options, InfoKeywords)
    mesh = as_path("mesh", mesh)
    with parsed.context(scratch_beside(mesh)) as context:
        if mesh.is_dir():
            for name in sorted({"weld", "z_scale"} & parsed.given.keys()):
                raise ValueError(f"{name} applies to a mesh; a cache keeps what it was made with")
            return parsed.report(_native.measure_cache(mesh, context)).mesh
        return parsed.report(_native.inspect_mesh(mesh, parsed.preparing(), context)).mesh
