"""Temporary folders, and .npy files too large to hold."""

import fcntl
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import ArrayLike, NDArray

from ._arrays import as_numbers
from ._options import as_path

# The library's mark of unfinished work: whoever finds such a name unlocked removes it.
_PREFIX = ".isofront-partial-"
# The entries of an array that are in memory at a time.
_CHUNK = 1 << 18


def scratch_beside(path: Path) -> Path:
    """The folder of `path` if it can be written to, as the system's temporary one is often RAM."""
    folder = path.absolute().parent
    return folder if os.access(folder, os.W_OK | os.X_OK) else Path(tempfile.gettempdir())


def _remove_leftovers(parent: Path) -> None:
    for path in parent.glob(_PREFIX + "*"):
        with suppress(OSError):
            descriptor = os.open(path, os.O_RDONLY | os.O_DIRECTORY | os.O_NOFOLLOW)
            try:
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                shutil.rmtree(path)
            finally:
                os.close(descriptor)


@contextmanager
def temporary_folder(parent: Path) -> Iterator[Path]:
    """Gone afterwards, or, if the process is killed, at the next use of `parent`."""
    _remove_leftovers(parent)
    while True:
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=parent)).absolute()
        try:
            descriptor = os.open(folder, os.O_RDONLY)
        except FileNotFoundError:  # Somebody took it for a leftover before it was locked.
            continue
        try:
            with suppress(OSError):  # Where there are no locks, nobody removes it either.
                fcntl.flock(descriptor, fcntl.LOCK_EX)
            if folder.exists():
                yield folder
                return
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            os.close(descriptor)


def mapped(path: Path, *, writable: bool = True) -> "np.memmap[Any, Any]":
    """The array outlives its file's name."""
    array: np.memmap[Any, Any] = np.load(path, mmap_mode="r+" if writable else "r")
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
