"""The check of the order of folders, on small trees."""

import subprocess
import sys
from pathlib import Path

import pytest
from surfaces import ROOT


@pytest.mark.parametrize(
    ("source", "header", "fault"),
    [
        ("core/stream/a.cpp", "core/store/b.h", ""),
        ("io/memory/a.h", "isofront/error.h", ""),
        ("core/store/a.cpp", "core/stream/b.h", "a.cpp:1: core/store may not include core/stream"),
        ("core/path/a.cpp", "core/render/b.h", "may not include"),
        ("tools/cli/a.cpp", "core/store/b.h", "may not include"),
        ("core/misc/a.cpp", "core/store/b.h", "core/misc: has no row"),
    ],
)
def test_includes_must_run_downwards(tmp_path: Path, source: str, header: str, fault: str) -> None:
    (tmp_path / source).parent.mkdir(parents=True)
    (tmp_path / source).write_text(f'#include "{header}"\n')
    command = [sys.executable, str(ROOT / "tools/scripts/check_includes.py"), str(tmp_path)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode == (1 if fault else 0)
    assert fault in result.stderr
