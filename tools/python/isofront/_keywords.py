"""The keyword arguments that several functions share. docs/python.md describes them."""

from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from numpy.typing import ArrayLike

from . import _native
from ._mesh_objects import MeshObject
from ._report import Report

AnyPath: TypeAlias = str | PathLike[str]
Mesh: TypeAlias = AnyPath | tuple[ArrayLike, ArrayLike] | MeshObject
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
    source_mask: ArrayLike | AnyPath | None
    source_file: AnyPath | None
    source_point_file: AnyPath | None


# The keywords that come from the table of options, and the table's groups that each class holds.
GROUPS = {
    "Preparing": ("mesh",),
    "Solving": ("solver", "heat", "radius"),
    "Writing": ("results",),
    "Drawing": ("picture",),
}

if TYPE_CHECKING:
    from ._keyword_types import Drawing, Preparing, Solving, Writing
else:
    Preparing, Solving, Writing, Drawing = (
        TypedDict(
            title,
            {option.name: Any for option in _native.option_table() if option.group.name in groups},
            total=False,
        )
        for title, groups in GROUPS.items()
    )


class InfoKeywords(Resources, total=False):
    weld: float | None
    z_scale: float | None


class PreprocessKeywords(Resources, Reporting, OtherSources, Preparing): ...


class SolveKeywords(Resources, Reporting, OtherSources, Solving): ...


class DistanceKeywords(SolveKeywords, Preparing): ...


class WriteKeywords(SolveKeywords, Writing): ...


class RunKeywords(WriteKeywords, Preparing): ...


class RenderKeywords(Resources, Drawing): ...


class BatchKeywords(Resources, Solving): ...


class PairKeywords(BatchKeywords, Reporting): ...
