"""Prints the types of the Python keywords, from the table of options. After changing the table:

PYTHONPATH=build/python python3 tools/scripts/write_keyword_types.py \\
    >tools/python/isofront/_keyword_types.pyi
"""

from isofront import _keywords, _native

HEAD = """\
# Generated from the table of options by tools/scripts/write_keyword_types.py.
from os import PathLike
from typing import Literal, TypedDict

from numpy.typing import ArrayLike"""


def type_of(option: _native.Option) -> str:
    names = ", ".join(f'"{name}"' for name in option.choices)
    types = {
        "switch": "bool",
        "count": "int",
        "number": "float",
        "choice": f"Literal[{names}]",
        "path": "str | PathLike[str]",
        "values": "str | PathLike[str] | ArrayLike",
    }
    return f"{types[option.kind.name]} | None"


def main() -> None:
    print(HEAD)
    for title, groups in _keywords.GROUPS.items():
        print(f"\nclass {title}(TypedDict, total=False):")
        for option in _native.option_table():
            if option.group.name in groups:
                print(f"    {option.name}: {type_of(option)}")


if __name__ == "__main__":
    main()
