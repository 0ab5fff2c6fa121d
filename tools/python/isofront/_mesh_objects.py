"""The meshes of trimesh, PyVista, meshio and nibabel, known by their attributes alone."""

from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import as_indices, as_points

_Arrays: TypeAlias = tuple[ArrayLike, ArrayLike]

_VTK_TRIANGLE = 5
_VTK_POINTS_AND_LINES = {0, 1, 2, 3, 4}


class _WithFaces(Protocol):
    @property
    def vertices(self) -> Any: ...  # noqa: ANN401
    @property
    def faces(self) -> Any: ...  # noqa: ANN401


class _WithPoints(Protocol):
    @property
    def points(self) -> Any: ...  # noqa: ANN401


class _WithDataArrays(Protocol):
    @property
    def darrays(self) -> Any: ...  # noqa: ANN401


MeshObject: TypeAlias = _WithFaces | _WithPoints | _WithDataArrays


def _split_quads(points: NDArray[np.float64], quads: ArrayLike) -> NDArray[np.int64]:
    """Along the diagonal from the first corner, unless that lies outside a concave one."""
    corners = as_indices("faces", quads, len(points))
    a, b, c, d = points[corners.T]
    outside = (np.cross(b - a, c - a) * np.cross(c - a, d - a)).sum(axis=1) < 0
    corners = np.where(outside[:, None], np.roll(corners, 1, axis=1), corners)
    return np.vstack([corners[:, [0, 1, 2]], corners[:, [0, 2, 3]]])


def _of_meshio(mesh: Any) -> _Arrays:  # noqa: ANN401
    points = as_points("vertices", mesh.points)
    triangles = []
    for block in mesh.cells:
        if not block.type.startswith(("triangle", "quad", "polygon")):
            continue
        corners = np.shape(block.data)[1]
        if corners > 4:
            raise ValueError(
                f"the mesh has cells of the type {block.type}; triangulate it, or give its file"
            )
        triangles.append(block.data if corners == 3 else _split_quads(points, block.data))
    if not triangles:
        raise ValueError("the mesh has no triangles or quadrilaterals; extract its surface")
    return points, np.vstack(triangles)


def _of_pyvista(mesh: Any) -> _Arrays:  # noqa: ANN401
    if getattr(mesh, "is_all_triangles", False):
        return mesh.points, np.reshape(mesh.faces, (-1, 4))[:, 1:]
    # Unlike extracting a surface, these two keep the points' numbers.
    grid = mesh.cast_to_unstructured_grid().triangulate()
    if set(np.unique(grid.celltypes).tolist()) - _VTK_POINTS_AND_LINES != {_VTK_TRIANGLE}:
        raise ValueError("the mesh is not a surface; give its extract_surface()")
    return mesh.points, grid.cells_dict[_VTK_TRIANGLE]


def _of_gifti(image: Any) -> _Arrays:  # noqa: ANN401
    found = [image.get_arrays_from_intent(f"NIFTI_INTENT_{i}") for i in ("POINTSET", "TRIANGLE")]
    if [len(arrays) for arrays in found] != [1, 1]:
        raise ValueError("the GIFTI image is not one surface, of a point set and its triangles")
    return found[0][0].data, found[1][0].data


def arrays_of(mesh: Any) -> _Arrays | None:  # noqa: ANN401
    """The vertices and triangles of a mesh object, in its own order; None for anything else."""
    if hasattr(mesh, "cast_to_unstructured_grid"):
        return _of_pyvista(mesh)
    if hasattr(mesh, "get_arrays_from_intent"):
        return _of_gifti(mesh)
    if hasattr(mesh, "points") and hasattr(mesh, "cells"):
        return _of_meshio(mesh)
    if hasattr(mesh, "vertices") and hasattr(mesh, "faces"):
        return mesh.vertices, mesh.faces
    if hasattr(mesh, "geometry") and hasattr(mesh, "graph"):
        raise TypeError('this is a scene, not a mesh; load it with force="mesh"')
    return None


def in_memory(mesh: object) -> _Arrays | None:
    """Likewise, but also for a pair (vertices, faces)."""
    if not isinstance(mesh, tuple):
        return arrays_of(mesh)
    if len(mesh) != 2:
        raise ValueError("mesh must be a path, a mesh object or a pair (vertices, faces)")
    return mesh
