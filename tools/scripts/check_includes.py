"""Usage: [ROOT]   Fails on an include that runs against the layout of docs/architecture.md."""

import sys
from collections.abc import Iterator
from pathlib import Path

PUBLIC = "core/include/isofront"

# A folder may include itself and the folders in later rows.
ROWS = [
    ["bench", "bench/kernels", "bench/peers"],
    ["bench/reference", "tools/cli", "tools/python"],
    ["core/api"],
    ["core/contour", "core/export", "core/path", "core/queries", "core/render", "core/subdivide"],
    ["core/solve", "core/wavefront"],
    ["core/solve/integrate"],
    ["core/solve/admm"],
    ["core/solve/constraints", "core/solve/heat"],
    ["core/stream"],
    ["core/sources"],
    ["core/surface"],
    ["core/store"],
    ["core/ingest", "core/kernels"],
    ["core/runtime"],
    ["core/geometry"],
    ["io/polylines"],
    ["io/fields", "io/image"],
    ["io/mesh"],
    ["io/raster"],
    ["io/xml"],
    ["io/arrays"],
    ["io/text"],
    ["io/blocks", "io/bytes", "io/external"],
    ["io/system"],
    ["io/memory"],
    [PUBLIC],
]
ROW_OF = {folder: row for row, folders in enumerate(ROWS) for folder in folders}
# A header and its source count as one.
MOST_SOURCES = 25


def may_include(folder: str, other: str) -> bool:
    if folder.startswith("tools/") and other.startswith("core/"):
        return other in ("core/api", PUBLIC)
    return other == folder or ROW_OF.get(other, -1) > ROW_OF[folder]


def included_folders(source: Path) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(source.read_text(encoding="utf-8").splitlines(), 1):
        if line.startswith('#include "'):
            folder = Path(line.split('"')[1]).parent.as_posix()
            yield number, PUBLIC if folder == "isofront" else folder


def missing_fmt_headers(text: str) -> Iterator[str]:
    """What the oldest fmt forgives and the newest does not."""
    if "<fmt/core.h>" in text:
        yield "include <fmt/format.h>, since <fmt/core.h> has no fmt::format from fmt 12.2 on"
    if "fmt::join" in text and "<fmt/ranges.h>" not in text:
        yield "include <fmt/ranges.h>, which has fmt::join from fmt 11 on"


def faults(root: Path) -> Iterator[str]:
    by_folder: dict[str, list[Path]] = {}
    for top in ("bench", "core", "io", "tools"):
        for path in sorted((root / top).rglob("*")):
            if path.suffix in (".h", ".cpp"):
                by_folder.setdefault(path.parent.relative_to(root).as_posix(), []).append(path)

    for folder, sources in by_folder.items():
        if folder not in ROW_OF:
            yield f"{folder}: has no row in the layout; give it one in {Path(__file__).name}"
            continue
        if len({source.stem for source in sources}) > MOST_SOURCES:
            yield f"{folder}: holds more than {MOST_SOURCES} sources; split it"
        for source in sources:
            for advice in missing_fmt_headers(source.read_text(encoding="utf-8")):
                yield f"{folder}/{source.name}: {advice}"
            for number, other in included_folders(source):
                if not may_include(folder, other):
                    yield f"{folder}/{source.name}:{number}: {folder} may not include {other}"


if __name__ == "__main__":
    found = list(faults(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2]))
    sys.exit("\n".join(found) or None)
