"""The keyword arguments that several functions share. docs/python.md describes them."""

from collections.abc import Callable
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from ._report import Report

AnyPath: TypeAlias = str | PathLike[str]
Mesh: TypeAlias = AnyPath | tuple[ArrayLike, ArrayLike]
Progress: TypeAlias = Callable[[str, float], object]


class Resources(TypedDict, total=False):
    memory: int | str
    threads: int | None
    scratch: AnyPath | None
    progress: bool | Progress | None


class Reporting(TypedDict, total=False):
    on_report: Callable[[Report], object] | None


class OtherSources(TypedDict, total=False):
    source_points: ArrayLike | None
    source_boundary: bool


class Preparing(TypedDict, total=False):
    weld: float | None
    delaunay: bool
    compress: Literal["none", "zstd"]


class Solving(TypedDict, total=False):
    preset: Literal["default", "paper"]
    params: AnyPath | None
    formulation: Literal["edge", "face"]
    smoothing: float
    admm_iterations: int
    penalty: float
    heat_sweeps: int
    heat_tolerance: float
    admm_tolerance: float
    heat_check_interval: int
    admm_check_interval: int
    cycle_constraints: bool
    source_constraints: bool
    max_distance: float | None


class Writing(TypedDict, total=False):
    labels: bool
    label_file: AnyPath | None
    layout: Literal["dense", "sparse", "paraheat"]


class Drawing(TypedDict, total=False):
    width: int
    height: int
    azimuth: float | None
    elevation: float | None
    up: Literal["x", "y", "z"] | None
    zoom: float
    isolines: int
    colour_map: Literal["lagoon", "ember"]
    legend: bool


class InfoKeywords(Resources, total=False):
    weld: float | None


class PreprocessKeywords(Resources, Reporting, OtherSources, Preparing): ...


class SolveKeywords(Resources, Reporting, OtherSources, Solving): ...


class DistanceKeywords(SolveKeywords, Preparing): ...


class WriteKeywords(SolveKeywords, Writing): ...


class RunKeywords(WriteKeywords, Preparing): ...


class RenderKeywords(Resources, Drawing): ...


class BatchKeywords(Resources, Solving): ...
