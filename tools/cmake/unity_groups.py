"""Usage: LARGEST_GROUP SOURCE...   Prints the group of each C++ source, as a CMake list.

Sources share a group only if none could see a name of another's anonymous namespace. The sources
are read as clang-format leaves them: a declaration at namespace scope begins in the first column.
"""

import re
import sys
from collections import defaultdict
from dataclasses import dataclass
from functools import cache
from itertools import count
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

NOT_CODE = re.compile(
    r"""//[^\n]*|/\*.*?\*/|R"(\w*)\(.*?\)\1"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'""", re.DOTALL
)
ANONYMOUS = re.compile(r"^namespace \{$(.*?)^\}  // namespace$", re.DOTALL | re.MULTILINE)
DECLARATION = re.compile(
    r"^(?!namespace|using namespace|using [\w:]+;|TEST|INSTANTIATE)[\w\[][^(={;]*", re.MULTILINE
)
# An unqualified name. Members are found in their class, whatever else has their name.
USE = re.compile(r"(?<![\w.])(?<!->)(?<!::)\w+")


def declared_in(text: str) -> set[str]:
    names = set()
    for head in DECLARATION.findall(NOT_CODE.sub("", text)):
        before_bases = re.split(r" : |\bfinal\b|\[\w*\]\s*$", head)[0]
        names.update(re.findall(r"(\w+)(?:<.*>)?\s*$", before_bases))
    return names - {"operator", "static_assert"}


@cache
def headers_of(path: Path) -> frozenset[Path]:
    named = re.findall(r'^#include "(.+)"', path.read_text(encoding="utf-8"), re.MULTILINE)
    direct = {d / n for n in named for d in (ROOT, ROOT / "core/include") if (d / n).exists()}
    return frozenset(direct).union(*map(headers_of, direct))


@cache
def declared_by(header: Path) -> set[str]:
    return declared_in(header.read_text(encoding="utf-8"))


@dataclass
class Source:
    private: set[str]
    used: set[str]
    headers: frozenset[Path]
    stands_alone: bool

    @classmethod
    def read(cls, path: Path) -> "Source":
        text = path.read_text(encoding="utf-8")
        code = NOT_CODE.sub("", text)
        entries = re.findall(r"^(?:extern .*)?int (\w+)\(", code, re.MULTILINE)
        return cls(
            private=declared_in("\n".join(ANONYMOUS.findall(text))) | set(entries),
            used=set(USE.findall(code)) | declared_in(text),
            headers=headers_of(path),
            stands_alone=re.search(r"^#define", code, re.MULTILINE) is not None,
        )

    def disturbs(self, other: "Source") -> bool:
        seen = other.used.union(*map(declared_by, other.headers - self.headers))
        return self.stands_alone or not self.private.isdisjoint(seen)


def group_numbers(sources: list[Source], largest: int) -> list[int]:
    groups: defaultdict[int, list[Source]] = defaultdict(list)

    def has_room(group: list[Source], source: Source) -> bool:
        return len(group) < largest and not any(
            source.disturbs(other) or other.disturbs(source) for other in group
        )

    numbers = []
    for source in sources:
        numbers.append(next(n for n in count() if has_room(groups[n], source)))
        groups[numbers[-1]].append(source)
    return numbers


def main() -> None:
    sources = [Source.read(Path(name)) for name in sys.argv[2:]]
    print(";".join(f"group{number}" for number in group_numbers(sources, int(sys.argv[1]))))


if __name__ == "__main__":
    main()
