"""What a call tells besides its result. The fields are those of the command's JSON report."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal


class IsofrontWarning(UserWarning):
    """Something odd about the input or the result."""


@dataclass(frozen=True)
class RasterInfo:
    """The grid of an elevation model. `transform` is in GDAL's order; `unit` is the distances'."""

    columns: int
    rows: int
    empty_cells: int
    transform: list[float] | None
    epsg: int | None
    unit: str | None
    z_scale: float


@dataclass(frozen=True)
class MeshInfo:
    """A mesh as it was read: polygons triangulated, nothing cleaned."""

    vertices: int
    triangles: int
    area: float
    components: int
    boundary_edges: int
    nonmanifold_edges: int
    degenerate_faces: int
    zero_area_faces: int
    repeated_faces: int
    unused_vertices: int
    welded_vertices: int
    quality: float | None
    flipped_quality: float | None
    # Only some calls measure these two, so they do not tell meshes apart.
    roughness: float | None = field(default=None, compare=False)
    stretched_share: float | None = field(default=None, compare=False)
    crack_vertices: int | None = None
    crack_weld: float | None = None
    raster: RasterInfo | None = None
    structure: str | None = None


@dataclass(frozen=True)
class CacheInfo:
    """A cache and its sources. Sizes are in bytes."""

    format_version: int
    compression: str
    sources: list[int]
    source_points: list[list[float]]
    source_boundary: bool
    levels: int
    widest_level: int
    bytes: int
    stream_bytes: int
    least_memory: int


@dataclass(frozen=True)
class Convergence:
    """How far the iterations of a solve went. A residual that was not measured is None."""

    converged: bool
    heat_sweeps: int
    heat_residual: float | None
    admm_iterations: int
    primal_residual: float | None
    dual_residual: float | None
    cycle_constraints: int
    source_constraints: int


@dataclass(frozen=True)
class Stage:
    """The cost of one stage. The counts of bytes and faults are those of the whole process."""

    name: str
    start: float
    seconds: float
    bytes_read: int
    bytes_written: int
    minor_faults: int
    major_faults: int
    heat_updates: int


@dataclass(frozen=True)
class Report:
    """Fields that do not apply to the call are zero or None."""

    mesh: MeshInfo
    cache: CacheInfo
    convergence: Convergence
    stages: list[Stage]
    unreached: int
    largest_distance: float
    method: Literal["heat", "wavefront"] | None = None
    tolerance: float | None = None
    expected_error: float | None = None
    path_cost: float | None = None


def as_report(fields: dict[str, Any]) -> Report:
    mesh, cache = fields["mesh"], fields["cache"]
    raster = mesh["raster"] and RasterInfo(**mesh["raster"])
    points = [point if math.isfinite(point[2]) else point[:2] for point in cache["source_points"]]
    return Report(
        MeshInfo(**mesh | {"raster": raster}),
        CacheInfo(**cache | {"source_points": points}),
        Convergence(**fields["convergence"]),
        [Stage(**stage) for stage in fields["stages"]],
        fields["unreached"],
        fields["largest_distance"],
        fields["method"],
        fields["tolerance"],
        fields["expected_error"],
        fields["path_cost"],
    )
