"""The open files and resident patches that a `Cache` keeps between its queries."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from . import _native


class Resident:
    """Holds one native session. A thread that finds it in use opens another."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._idle: list[tuple[tuple[int, ...], _native.Session]] = []

    def _identity(self) -> tuple[int, ...]:
        """It changes when the cache is replaced, and in a forked process."""
        status = self._path.stat()
        return os.getpid(), status.st_dev, status.st_ino, status.st_ctime_ns

    @contextmanager
    def session(self) -> Iterator[_native.Session]:
        identity = self._identity()
        session = None
        with suppress(IndexError):
            opened, session = self._idle.pop()
            if opened != identity:
                session = None
        session = session or _native.Session(self._path)
        yield session
        self._idle[:] = [(identity, session)]

    def release(self) -> None:
        self._idle.clear()
