import enum
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

_Path: TypeAlias = str | PathLike[str]
_Report: TypeAlias = dict[str, Any]

version: str

class OptionKind(enum.Enum):
    switch = 0
    count = 1
    number = 2
    choice = 3
    path = 4
    values = 5

class OptionGroup(enum.Enum):
    mesh = 0
    solver = 1
    heat = 2
    radius = 3
    results = 4
    picture = 5

class Option:
    name: str
    group: OptionGroup
    kind: OptionKind
    choices: list[str]

class Layout(enum.Enum):
    dense = 0
    sparse = 1
    paraheat = 2

class Context:
    memory: int
    threads: int
    scratch: _Path
    on_warning: Callable[[str], object]
    on_progress: Callable[[str, float], object]

class Sources:
    mask_size: int
    def __init__(
        self, vertices: NDArray[np.int64], points: NDArray[np.float64], boundary: bool, /
    ) -> None: ...
    def add_file(self, file: _Path, /) -> None: ...
    def add_mask(self, file: _Path, /) -> None: ...
    def add_point_file(self, file: _Path, /) -> None: ...

class TemporaryFolder:
    path: Path
    def __init__(self, parent: _Path, /) -> None: ...
    def close(self) -> None: ...

class PreprocessOptions: ...
class RenderOptions: ...

class SolveOptions:
    max_distance: float
    labels: bool
    label_file: _Path
    layout: Layout

class Settings:
    preprocess: PreprocessOptions
    solve: SolveOptions
    render: RenderOptions
    parameter_sources: list[int]
    def value(self, name: str, /) -> bool | int | float | str | None: ...

class Session:
    vertices: int
    def __init__(self, cache: _Path, /) -> None: ...
    def nearby(
        self, sources: Sources, options: SolveOptions, context: Context, /
    ) -> tuple[NDArray[np.uint32], NDArray[np.float32], NDArray[np.int32], _Report] | None: ...
    def matrix(
        self,
        output: _Path,
        sources: Sources,
        targets: NDArray[np.uint64],
        options: SolveOptions,
        context: Context,
        /,
    ) -> _Report: ...
    def pairs(
        self, pairs: NDArray[np.uint64], options: SolveOptions, context: Context, /
    ) -> tuple[NDArray[np.float32], _Report]: ...
    def pairs_of_file(
        self, pairs: _Path, output: _Path, options: SolveOptions, context: Context, /
    ) -> _Report: ...

def contours(
    surface: _Path,
    distances: _Path,
    levels: list[float],
    every: float | None,
    output: _Path,
    context: Context,
    /,
) -> list[tuple[float, NDArray[np.float64], bool]]: ...
def option_table() -> list[Option]: ...
def settle(keywords: dict[str, Any], /) -> Settings: ...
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
    start: int | list[float],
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
def map_file(path: _Path, writable: bool, /) -> NDArray[np.uint8]: ...
def parse_bytes(name: str, text: str, /) -> int: ...
def require_apart(source: _Path, output: _Path, /) -> None: ...
