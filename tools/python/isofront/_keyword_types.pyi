# Generated from the table of options by tools/scripts/write_keyword_types.py.
from os import PathLike
from typing import Literal, TypedDict

from numpy.typing import ArrayLike

class Preparing(TypedDict, total=False):
    weld: float | None
    z_scale: float | None
    delaunay: bool | None
    compress: Literal["none", "zstd"] | None
    mask: str | PathLike[str] | ArrayLike | None

class Solving(TypedDict, total=False):
    method: Literal["auto", "heat", "wavefront"] | None
    tolerance: float | None
    exact: bool | None
    cost: str | PathLike[str] | ArrayLike | None
    preset: Literal["default", "paper"] | None
    params: str | PathLike[str] | None
    formulation: Literal["edge", "face"] | None
    smoothing: float | None
    heat_sweeps: int | None
    heat_tolerance: float | None
    heat_check_interval: int | None
    admm_iterations: int | None
    admm_tolerance: float | None
    admm_check_interval: int | None
    penalty: float | None
    cycle_constraints: bool | None
    source_constraints: bool | None
    max_distance: float | None

class Writing(TypedDict, total=False):
    labels: bool | None
    label_file: str | PathLike[str] | None
    layout: Literal["dense", "sparse", "paraheat"] | None

class Drawing(TypedDict, total=False):
    width: int | None
    height: int | None
    azimuth: float | None
    elevation: float | None
    up: Literal["x", "y", "z"] | None
    zoom: float | None
    isolines: int | None
    colour_map: Literal["lagoon", "ember", "viridis"] | None
    legend: bool | None
