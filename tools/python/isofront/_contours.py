"""Isolines of a distance field."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_numbers
from ._cache import surface_on_disk
from ._files import field_file, scratch_for, temporary_folder
from ._keywords import AnyPath, Mesh, Resources
from ._options import Options, as_path, convert

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Isoline(NamedTuple):
    """A connected polyline on the surface."""

    level: float
    points: NDArray[np.float64]
    closed: bool
    """It returns to its first point, which is not repeated."""


def contours(
    surface: Mesh,
    distances: ArrayLike | AnyPath,
    levels: ArrayLike | None = None,
    *,
    every: float | None = None,
    out: AnyPath | None = None,
    **options: Unpack[Resources],
) -> list[Isoline]:
    """The isolines at the `levels`, or at each multiple of `every`, by rising level.

    `surface` is a mesh file, a cache or a mesh in memory; `distances` an array or a file. With
    `out` (.obj, .vtp or .geojson) the lines go to that file instead, and the list is empty.
    """
    parsed = Options("contours", options, Resources)
    values = [] if levels is None else as_numbers("levels", levels).reshape(-1).tolist()
    step = None if every is None else convert("every", every, float)
    output = None if out is None else as_path("out", out)
    with temporary_folder(parsed.scratch() or scratch_for(output or surface)) as folder:
        field = field_file("distances", distances, folder)
        file = surface_on_disk(surface, folder, parsed)
        if output is not None:
            parsed.require_apart(file, output)
            parsed.require_apart(field, output)
        with parsed.context(folder) as context:
            lines = _native.contours(file, field, values, step, output or "", context)
    return [Isoline(*line) for line in lines]
