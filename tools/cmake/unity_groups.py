"""Prints a group for each of the C++ sources given, or "alone", as a CMake list.

Sources share a group only if none could see a name of another's anonymous namespace. The sources
are read as clang-format leaves them: a declaration at namespace scope begins in the first column.
"""

import re
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# More would save little, and leave cores idle at the end.
LARGEST_GROUP = 14

NOT_CODE = re.compile(
    r"""//[^\n]*|/\*.*?\*/|R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'""", re.DOTALL
)
ANONYMOUS = re.compile(r"^namespace \{$(.*?)^\}  // namespace$", re.DOTALL | re.MULTILINE)
DECLARATION = re.compile(
    r"^(?!namespace|using namespace|using [\w:]+;|TEST|INSTANTIATE)[\w\[][^(={;]*", re.MULTILINE
)


def declared_in(text: str) -> set[str]:
    names = set()
    for head in DECLARATION.findall(NOT_CODE.sub("", text)):
        before_bases = re.split(r" : |\bfinal\b|\[\w*\]\s*$", head)[0]
        names.update(re.findall(r"(\w+)(?:<.*>)?\s*$", before_bases))
    return names - {"operator", "static_assert"}


@cache
def headers_of(path: Path) -> frozenset[Path]:
    named = re.findall(r'^#include "(.+)"', path.read_text(encoding="utf-8"), re.MULTILINE)
    direct = {ROOT / name for name in named if (ROOT / name).exists()}
    return frozenset(direct).union(*map(headers_of, direct))


@cache
def declared_by(header: Path) -> set[str]:
    return declared_in(header.read_text(encoding="utf-8"))


@dataclass
class Source:
    private: set[str]
    used: set[str]
    headers: frozenset[Path]
    has_macros: bool

    @classmethod
    def read(cls, path: Path) -> "Source":
        text = path.read_text(encoding="utf-8")
        return cls(
            private=declared_in("\n".join(ANONYMOUS.findall(text))),
            used=set(re.findall(r"(?<![\w.])(?<!->)(?<!::)\w+", NOT_CODE.sub("", text))),
            headers=headers_of(path),
            has_macros=re.search(r"^#define", text, re.MULTILINE) is not None,
        )

    def disturbs(self, other: "Source") -> bool:
        seen = other.used.union(*map(declared_by, other.headers - self.headers))
        return not self.private.isdisjoint(seen)


def group_names(sources: list[Source]) -> list[str]:
    groups: list[list[Source]] = []
    places = []
    for source in sources:
        for group in groups:
            if len(group) < LARGEST_GROUP and not any(
                a.has_macros or a.disturbs(b)
                for other in group
                for a, b in ((source, other), (other, source))
            ):
                break
        else:
            groups.append(group := [])
        group.append(source)
        places.append(next(i for i, known in enumerate(groups) if known is group))
    return [f"group{place}" if len(groups[place]) > 1 else "alone" for place in places]


if __name__ == "__main__":
    print(";".join(group_names([Source.read(Path(name)) for name in sys.argv[1:]])))
