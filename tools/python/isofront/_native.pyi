import enum
from collections.abc import Callable
from os import PathLike
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Path: TypeAlias = str | PathLike[str]
_Report: TypeAlias = dict[str, Any]

version: str

class Compression(enum.Enum):
    none = 0
    zstd = 1

class Preset(enum.Enum):
    default = 0
    paper = 1

class Formulation(enum.Enum):
    edge = 0
    face = 1

class Layout(enum.Enum):
    dense = 0
    sparse = 1
    paraheat = 2

class Axis(enum.Enum):
    x = 0
    y = 1
    z = 2

class ColourMap(enum.Enum):
    lagoon = 0
    ember = 1

class Context:
    memory: int
    threads: int
    scratch: _Path
    on_warning: Callable[[str], object]
    on_progress: Callable[[str, float], object]

class Sources:
    def __init__(
        self, vertices: NDArray[np.int64], points: NDArray[np.float64], boundary: bool, /
    ) -> None: ...

class PreprocessOptions:
    compress: Compression
    weld: float | None
    delaunay: bool

class SolveOptions:
    preset: Preset
    formulation: Formulation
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
    max_distance: float
    labels: bool
    label_file: _Path
    layout: Layout
    @staticmethod
    def paper() -> SolveOptions: ...

class RenderOptions:
    width: int
    height: int
    azimuth: float | None
    elevation: float | None
    up: Axis | None
    zoom: float
    isolines: int
    colour_map: ColourMap
    legend: bool

def read_parameters(file: _Path, /) -> tuple[SolveOptions, NDArray[np.uint64]]: ...
def distance(
    positions: NDArray[np.float64],
    triangles: NDArray[np.int64],
    sources: Sources,
    preparing: PreprocessOptions,
    solving: SolveOptions,
    context: Context,
    /,
) -> tuple[NDArray[np.float32], NDArray[np.int32], _Report]: ...
def preprocess_arrays(
    positions: NDArray[np.float64],
    triangles: NDArray[np.int64],
    cache: _Path,
    sources: Sources,
    options: PreprocessOptions,
    context: Context,
    /,
) -> _Report: ...
def preprocess(
    mesh: _Path, cache: _Path, sources: Sources, options: PreprocessOptions, context: Context, /
) -> _Report: ...
def solve(
    cache: _Path, output: _Path, sources: Sources, options: SolveOptions, context: Context, /
) -> _Report: ...
def run(
    mesh: _Path,
    output: _Path,
    sources: Sources,
    preparing: PreprocessOptions,
    solving: SolveOptions,
    context: Context,
    /,
) -> _Report: ...
def shortest_path(
    cache: _Path,
    vertex: int,
    sources: Sources,
    field: _Path,
    options: SolveOptions,
    context: Context,
    /,
) -> tuple[NDArray[np.float64], float, _Report]: ...
def render(
    surface: _Path, distances: _Path, picture: _Path, options: RenderOptions, context: Context, /
) -> _Report: ...
def inspect_mesh(mesh: _Path, options: PreprocessOptions, context: Context, /) -> _Report: ...
def inspect_cache(cache: _Path, /) -> _Report: ...
def measure_cache(cache: _Path, context: Context, /) -> _Report: ...
def verify(cache: _Path, context: Context, /) -> _Report: ...
def parse_bytes(name: str, text: str, /) -> int: ...
def require_apart(source: _Path, output: _Path, /) -> None: ...
