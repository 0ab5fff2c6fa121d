"""The keywords that come from the table of options."""

import subprocess
import sys

import isofront
import pytest
from surfaces import ROOT

TRIANGLE = [[0, 0, 0], [3, 0, 0], [0, 4, 0]], [[0, 1, 2]]


def test_the_keyword_types_match_the_table() -> None:
    script = ROOT / "tools" / "scripts" / "write_keyword_types.py"
    stub = ROOT / "tools" / "python" / "isofront" / "_keyword_types.pyi"
    written = subprocess.check_output([sys.executable, script], text=True)
    assert stub.read_text() == written, f"regenerate it, as {script} describes"


def test_a_heat_keyword_at_its_default_chooses_the_heat() -> None:
    reports: list[isofront.Report] = []
    with pytest.warns(isofront.IsofrontWarning, match="coarse"):
        isofront.distance(*TRIANGLE, smoothing=1, on_report=reports.append)
    assert (reports[0].method, reports[0].tolerance) == ("heat", None)
    with pytest.raises(ValueError, match="smoothing chooses the heat method and exact"):
        isofront.distance(*TRIANGLE, smoothing=1, exact=True)
