"""Runs the `isofront` command, as a user does."""

import os
import subprocess


def attempt(line: str) -> subprocess.CompletedProcess[str]:
    arguments = [os.environ["ISOFRONT_PROGRAM"], *line.split()]
    return subprocess.run(arguments, capture_output=True, text=True, check=False)


def run(line: str) -> None:
    result = attempt(line)
    assert result.returncode == 0, result.stderr
