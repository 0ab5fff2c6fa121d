"""The manual's examples: the fenced blocks whose opening line ends in ` test`."""

import re
from pathlib import Path
from typing import NamedTuple


class Example(NamedTuple):
    language: str
    line: int
    code: str


def examples_in(page: Path) -> list[Example]:
    text = page.read_text(encoding="utf-8")
    return [
        Example(block[1], text.count("\n", 0, block.start(2)), block[2])
        for block in re.finditer(r"^```(\w+) test\n(.*?)^```$", text, re.DOTALL | re.MULTILINE)
    ]
