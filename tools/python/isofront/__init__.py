"""Geodesic distance on triangle meshes, also on those too large for memory.

distances = isofront.distance(vertices, faces, 0)       # one call on arrays
cache = isofront.preprocess("scan.ply", "scan.cache")   # or once ...
distances = cache.solve([17, 4242], memory="512M")      # ... and then from any sources
"""

from . import _native
from ._cache import Cache, GeodesicPath, preprocess
from ._contours import Isoline, contours
from ._matrix import distance_matrix
from ._mesh import distance, info, run
from ._render import render
from ._report import CacheInfo, Convergence, IsofrontWarning, MeshInfo, RasterInfo, Report, Stage
from ._sampling import Samples, farthest_points

__version__: str = _native.version
__all__ = [
    "Cache",
    "CacheInfo",
    "Convergence",
    "GeodesicPath",
    "IsofrontWarning",
    "Isoline",
    "MeshInfo",
    "RasterInfo",
    "Report",
    "Samples",
    "Stage",
    "contours",
    "distance",
    "distance_matrix",
    "farthest_points",
    "info",
    "preprocess",
    "render",
    "run",
]
