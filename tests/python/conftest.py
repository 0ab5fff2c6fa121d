"""The tests run on the build tree: its package, and its programs."""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import pytest
from surfaces import BUILD, bumpy, write_ply

PACKAGE = str(BUILD / "python")
sys.path.insert(0, PACKAGE)
os.environ["PYTHONPATH"] = PACKAGE
os.environ.setdefault("ISOFRONT_PROGRAM", str(BUILD / "bin" / "isofront"))


@pytest.fixture
def folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Path]:
    """A new working directory that holds scan.ply. No unfinished work may be left in it."""
    monkeypatch.chdir(tmp_path)
    write_ply(tmp_path / "scan.ply", *bumpy())
    yield tmp_path
    assert list(tmp_path.rglob(".isofront-*")) == []
