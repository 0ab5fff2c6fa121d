"""Pictures of a distance field."""

from __future__ import annotations

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _native
from ._cache import surface_on_disk
from ._files import field_file, temporary_folder
from ._keywords import AnyPath, Mesh, RenderKeywords
from ._options import Options, as_path

if TYPE_CHECKING:
    from typing_extensions import Unpack


def render(
    surface: Mesh,
    distances: ArrayLike | AnyPath,
    picture: AnyPath,
    **options: Unpack[RenderKeywords],
) -> None:
    """Draws the surface, coloured by `distances` and with isolines, as the PNG file `picture`.

    `surface` is a mesh file, a cache or a mesh in memory; `distances` an array or a file.
    """
    parsed = Options("render", options, RenderKeywords)
    picture, drawing = as_path("picture", picture), parsed.drawing()
    with temporary_folder(parsed.scratch() or picture.absolute().parent) as folder:
        field = field_file("distances", distances, folder)
        surface = surface_on_disk(surface, folder, parsed)
        parsed.require_apart(surface, picture)
        parsed.require_apart(field, picture)
        with parsed.context() as context:
            _native.render(surface, field, picture, drawing, context)
