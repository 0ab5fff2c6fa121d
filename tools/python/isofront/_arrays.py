"""Arrays of any dtype and layout, converted without changing a value."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray


def as_numbers(name: str, values: ArrayLike) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries; fill them or leave them out")
    if isinstance(values, set | frozenset):
        values = sorted(values)
    try:
        array = np.asarray(values)
        if array.dtype == object:  # Integers beyond 64 bits, or a column of a mixed table.
            array = array.astype(np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} is not a rectangular array of numbers: {error}") from None
    if array.dtype == bool:
        raise TypeError(f"{name} must be numbers, not booleans; for a mask use np.flatnonzero")
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be real numbers, not {array.dtype}")
    return array


def _first(name: str, array: NDArray[Any], wrong: NDArray[np.bool_]) -> str:
    place = np.unravel_index(wrong.argmax(), wrong.shape)
    subscript = f"[{', '.join(map(str, place))}]" if place else ""
    return f"{name}{subscript} is {array[place]}"


def as_indices(name: str, values: ArrayLike, vertices: int | None = None) -> NDArray[np.int64]:
    """Vertex indices, in the shape given. Floats must be whole, as those of np.loadtxt are."""
    array = as_numbers(name, values)
    if array.size > 0:
        if array.dtype.kind == "f":
            broken = ~np.isfinite(array) | (array != np.floor(array))
            if broken.any():
                raise ValueError(f"{_first(name, array, broken)}, which is not a whole number")
            # From here on the type skips whole numbers, so an index may have been rounded already.
            exact = 2 ** (np.finfo(array.dtype).nmant + 1)
            if exact <= int(array.max()) < (vertices or 2**32):
                raise ValueError(f"{name} is {array.dtype}, too coarse for indices from {exact} up")
        limit = 2**32 if vertices is None else vertices
        if int(array.min()) < 0 or int(array.max()) >= limit:
            wide = array.astype(np.longdouble)
            stray = _first(name, array, (wide < 0) | (wide >= limit))
            if vertices is None:
                raise IndexError(f"{stray}, which is not the index of a vertex")
            one_based = int(array.min()) == 1 and int(array.max()) == vertices
            hint = "; the indices look 1-based, so subtract 1" if one_based else ""
            raise IndexError(f"{stray}, but the mesh has {vertices} vertices, from 0{hint}")
    return np.require(array, np.int64, ["C", "A"])


def as_index_list(name: str, values: ArrayLike, vertices: int | None = None) -> NDArray[np.int64]:
    """One index or a list of them."""
    indices = as_indices(name, values, vertices)
    if sum(length > 1 for length in indices.shape) > 1:
        raise ValueError(f"{name} must be a list of vertices, not of shape {indices.shape}")
    if 2 < indices.size == vertices and len(np.unique(indices)) <= max(2, indices.size // 2):
        raise ValueError(f"{name} looks like a mask, not indices; use np.flatnonzero of it")
    return indices.reshape(-1)


def as_mask(name: str, values: ArrayLike) -> NDArray[np.bool_]:
    """Which of a value per vertex are neither 0 nor NaN. A raster's rows follow each other."""
    is_boolean = np.asarray(values).dtype == bool and not np.ma.is_masked(values)
    array = np.asarray(values) if is_boolean else as_numbers(name, values)
    return np.ravel((array != 0) & ~np.isnan(array))


def as_points(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """Rows of x, y and z. Rows of two lie in the plane z = 0."""
    array = as_numbers(name, values)
    if array.ndim != 2 or array.shape[1] not in (2, 3):
        raise ValueError(f"{name} must have the shape (n, 3) or (n, 2), not {array.shape}")
    points = np.require(array, np.float64, ["C", "A"])
    if not np.isfinite(points).all():
        raise ValueError(f"{_first(name, array, ~np.isfinite(points))}; coordinates must be finite")
    return (
        points if points.shape[1] == 3 else np.ascontiguousarray(np.pad(points, [(0, 0), (0, 1)]))
    )


def as_vertex_values(name: str, values: Any) -> NDArray[np.float64]:  # noqa: ANN401
    """A mask or a cost. The rows of a raster follow each other."""
    if not isinstance(values, np.ma.MaskedArray) or not np.ma.is_masked(values):
        with suppress(ValueError):  # `as_numbers` names a ragged list.
            if np.asarray(values).dtype == bool:
                values = np.asarray(values, np.float64)
    array = as_numbers(name, values)
    if array.ndim == 0 or array.size == 0:
        raise ValueError(f"{name} must have a value per vertex, not the shape {array.shape}")
    return np.require(array.reshape(-1), np.float64, ["C", "A"])


def as_places(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """A point or rows of points. Those with two coordinates are on a raster's map, or at z = 0."""
    rows = as_numbers(name, values)
    rows = np.atleast_2d(rows) if rows.size else np.empty((0, 3))
    points = as_points(name, rows)
    if rows.shape[1] == 2:
        points[:, 2] = -np.inf  # Sources::kOnMapOrPlane.
    return points


def as_mesh(vertices: ArrayLike, faces: ArrayLike) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    points = as_points("vertices", vertices)
    corners = as_numbers("faces", faces)
    if corners.ndim != 2 or corners.shape[1] != 3:
        raise ValueError(f"faces must be triangles, of the shape (m, 3), not {corners.shape}")
    return points, as_indices("faces", corners, len(points))
