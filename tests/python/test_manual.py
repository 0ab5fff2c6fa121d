"""Runs each page's examples in order, in one folder. test_packages.py builds those in C++."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from examples import examples_in
from foreign_files import write_manual_samples
from surfaces import BUILD, ROOT

PAGES = [
    page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if examples_in(page)
]


def test_the_main_pages_have_examples() -> None:
    assert {"README.md", "cli.md", "python.md", "cpp.md"} <= {page.name for page in PAGES}


@pytest.mark.usefixtures("folder")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    programs = [str(BUILD / "bin"), str(Path(sys.executable).parent), os.environ["PATH"]]
    monkeypatch.setenv("PATH", os.pathsep.join(programs))
    write_manual_samples()
    namespace = {"__name__": "__main__"}
    for language, line, code in examples_in(page):
        in_place = "\n" * line + code  # So that errors name the page's line.
        if language == "sh":
            shell = ["bash", "-euo", "pipefail", "-c", in_place, page.name]
            subprocess.run(shell, stdin=subprocess.DEVNULL, check=True)
        elif language == "python":
            exec(compile(in_place, page, "exec"), namespace)
        else:
            assert page.name == "cpp.md", f"nothing runs the {language} in line {line}"
