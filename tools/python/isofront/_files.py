"""Temporary folders, and .npy files too large to hold."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import as_numbers
from ._options import as_path

# The entries of an array that are in memory at a time.
_CHUNK = 1 << 18


def scratch_beside(path: Path) -> Path:
    """The folder of `path` if it can be written to, as the system's temporary one is often RAM."""
    folder = path.absolute().parent
    return folder if os.access(folder, os.W_OK | os.X_OK) else Path(tempfile.gettempdir())


def scratch_for(thing: object) -> Path:
    """Beside a file; for something in memory, the system's temporary folder."""
    if isinstance(thing, str | bytes | os.PathLike):
        return scratch_beside(as_path("surface", thing))
    return Path(tempfile.gettempdir())


@contextmanager
def temporary_folder(parent: Path) -> Iterator[Path]:
    """Gone afterwards, or, if the process is killed, at the next use of `parent`."""
    folder = _native.TemporaryFolder(parent.absolute())
    try:
        yield folder.path
    finally:
        folder.close()


def mapped(path: Path, *, writable: bool = True) -> "np.memmap[Any, Any]":
    """Like np.load with mmap_mode, but it keeps no file open. It outlives the file's name."""
    with path.open("rb") as file:
        shape, dtype = read_header(file)
        offset = file.tell()
    values = _native.map_file(path, writable)[offset:].view(dtype).reshape(shape)
    array = values.view(np.memmap)
    array.filename, array.offset, array.mode = (
        str(path.absolute()),
        offset,
        "r+" if writable else "r",
    )
    return array


def field_file(name: str, field: "ArrayLike | os.PathLike[str]", folder: Path) -> Path:
    """A file with the distances: the caller's own, or a new one in `folder` for an array."""
    if isinstance(field, str | bytes | os.PathLike):
        return as_path(name, field)
    if isinstance(field, np.ndarray) and field.dtype.names:
        raise TypeError(f"{name} must have a value per vertex; solve without sparse=True")
    values = as_numbers(name, field)
    if values.ndim != 1:
        raise ValueError(f"{name} must have one value per vertex, not the shape {values.shape}")
    path = folder / "field.npy"
    with path.open("wb") as file:
        write_header(file, values.shape)
        for start in range(0, len(values), _CHUNK):
            file.write(values[start : start + _CHUNK].astype("<f4").data)
    return path


def write_header(file: BinaryIO, shape: tuple[int, ...]) -> None:
    npy.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": shape})


def read_header(file: BinaryIO) -> tuple[tuple[int, ...], np.dtype[Any]]:
    npy.read_magic(file)
    shape, _, dtype = npy.read_array_header_1_0(file)
    return shape, dtype


def read_exactly(file: BinaryIO, dtype: np.dtype[Any], count: int) -> NDArray[Any]:
    values = np.empty(count, dtype)
    if file.readinto(values.view(np.uint8)) != values.nbytes:  # type: ignore[attr-defined]
        raise OSError(f"{file.name} is cut short")
    return values


def chunks(path: Path) -> Iterator[NDArray[Any]]:
    """A one-dimensional .npy file, piece by piece. Mapping it would make all of it resident."""
    with path.open("rb") as file:
        (count,), dtype = read_header(file)
        for start in range(0, count, _CHUNK):
            yield read_exactly(file, dtype, min(_CHUNK, count - start))


def flush_to_disk(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())
