"""A matrix in the making: the folder OUT.partial, from which an interrupted run resumes."""

import errno
import fcntl
import hashlib
import json
import os
import shutil
from contextlib import suppress
from pathlib import Path

import numpy as np

from ._files import flush_to_disk, read_header, write_header

_VALUE_BYTES = 4
# The side of the squares in which a matrix is mirrored.
_TILE = 1024


class Journal:
    """Holds `plan.json`, `matrix.npy`, a byte per row in `done`, and the folder `rows`.

    A row is marked as done only once it is on the disk, so a kill at any moment is safe. The rows
    of a sparse matrix stay in their files, and whoever joins them writes `matrix`.
    """

    def __init__(self, out: Path, shape: tuple[int, int], plan: dict[str, object]) -> None:
        self._out, self._shape = out, shape
        self._plan = json.dumps(plan, indent=2, sort_keys=True)
        self._folder = out.with_name(out.name + ".partial")
        self._sparse = out.suffix == ".npz"
        self.matrix = self._folder / f"matrix{out.suffix}"
        self._plan_file = self._folder / "plan.json"
        self.rows = self._folder / f"rows-{hashlib.sha256(self._plan.encode()).hexdigest()[:16]}"

    def __enter__(self) -> "Journal":
        self._folder.mkdir(exist_ok=True)
        done = self._folder / "done"
        if not done.exists() and any(self._folder.iterdir()):
            raise FileExistsError(errno.EEXIST, f"{self._folder} is not an unfinished matrix")
        done.touch()
        self._done = done.open("r+b")
        try:
            self._lock()
            if self._plan_file.exists() and self.matrix.exists() and self._has_rows():
                self._check_plan()
            else:
                self._begin()
            self.rows.mkdir(exist_ok=True)
        except BaseException:
            self._done.close()
            raise
        return self

    def __exit__(self, failure: type[BaseException] | None, *details: object) -> None:
        with self._done:
            if failure is None:
                self.matrix.replace(self._out)
            elif self._has_rows():
                return
            # Without its plan, whatever cannot be removed is never resumed.
            self._plan_file.unlink()
            shutil.rmtree(self.rows, ignore_errors=True)
        shutil.rmtree(self._folder, ignore_errors=True)

    def _lock(self) -> None:
        try:
            fcntl.flock(self._done, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise BlockingIOError(errno.EAGAIN, f"another run is writing {self._out}") from None
        except OSError:
            pass  # Some cluster file systems have no locks.

    def _has_rows(self) -> bool:
        self._done.seek(0)
        return any(self._done.read())

    def _check_plan(self) -> None:
        begun, wanted = json.loads(self._plan_file.read_text()), json.loads(self._plan)
        if changed := sorted(key for key in begun | wanted if begun.get(key) != wanted.get(key)):
            raise ValueError(
                f"cannot resume {self._out}: the earlier run differs in {', '.join(changed)}; "
                f"repeat that call, or delete {self._folder} to start again"
            )

    def _begin(self) -> None:
        self._plan_file.unlink(missing_ok=True)
        self.matrix.unlink(missing_ok=True)
        size = 0 if self._sparse else self._shape[0] * self._shape[1] * _VALUE_BYTES
        disk = shutil.disk_usage(self._folder)
        if disk.total > 0 and disk.free < size:
            shutil.rmtree(self._folder, ignore_errors=True)
            raise OSError(
                errno.ENOSPC,
                f"{self._out} needs {size / 2**30:.1f} GiB and {disk.free / 2**30:.1f} are free; "
                "choose another disk, or fewer sources or targets",
            )
        with self.matrix.open("wb") as file:
            write_header(file, self._shape)
            file.truncate(file.tell() + size)
            flush_to_disk(file)
        self._done.truncate(0)
        self._done.truncate(self._shape[0])
        flush_to_disk(self._done)
        with self._plan_file.open("wb") as file:
            file.write(self._plan.encode())
            flush_to_disk(file)

    def missing(self) -> list[int]:
        self._done.seek(0)
        done = self._done.read()
        return [row for row in range(self._shape[0]) if done[row : row + 1] != b"\1"]

    def add(self, rows: range, batch: Path) -> None:
        """Moves finished rows into the matrix. Only this process writes there."""
        if not self._sparse:
            self._copy(rows, batch)
        self._done.seek(rows.start)
        self._done.write(b"\1" * len(rows))
        flush_to_disk(self._done)
        if not self._sparse:
            batch.unlink()

    def _copy(self, rows: range, batch: Path) -> None:
        row_bytes = self._shape[1] * _VALUE_BYTES
        with batch.open("rb") as values, self.matrix.open("r+b") as matrix:
            with suppress(ValueError):  # Not even the header is whole.
                read_header(values)
            if batch.stat().st_size - values.tell() != len(rows) * row_bytes:
                batch.unlink()
                raise OSError(errno.EIO, f"{batch} was cut short; repeat the call to resume")
            read_header(matrix)
            matrix.seek(rows.start * row_bytes, os.SEEK_CUR)
            shutil.copyfileobj(values, matrix)
            flush_to_disk(matrix)

    def mirror(self) -> None:
        """Copies what lies above the diagonal to below it. Doing that twice does no harm."""
        for top in range(0, self._shape[0], _TILE):
            for left in range(top, self._shape[0], _TILE):
                matrix = np.load(self.matrix, mmap_mode="r+")  # Anew, so that few pages stay.
                rows, columns = slice(top, top + _TILE), slice(left, left + _TILE)
                tile = np.array(matrix[rows, columns])
                if left == top:
                    tile = np.triu(tile) + np.triu(tile, 1).T
                matrix[columns, rows] = tile.T
        with self.matrix.open("r+b") as file:
            flush_to_disk(file)
