"""Turns keyword arguments into the arguments of the native functions."""

import difflib
import numbers
import os
import sys
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import as_index_list, as_mask, as_places, as_vertex_values
from ._keywords import AnyPath, Progress
from ._progress import ProgressLine
from ._report import IsofrontWarning, Report, as_report

_SOURCE_READERS = {
    "source_file": _native.Sources.add_file,
    "source_mask": _native.Sources.add_mask,
    "source_point_file": _native.Sources.add_point_file,
}
_SOURCE_KEYWORDS = ("source_points", *_SOURCE_READERS)

_TABLE = {option.name: option for option in _native.option_table()}


def as_count(name: str, value: object, limit: int = 2**32) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not 0 <= int(value) < limit:
        raise ValueError(f"{name} must be from 0 to {limit - 1}, not {value}")
    return int(value)


def as_path(name: str, value: object) -> Path:
    if not isinstance(value, str | bytes | os.PathLike):
        raise TypeError(f"{name} must be a path, not {type(value).__name__}")
    text = os.fsdecode(value)
    if not text or "\0" in text:
        raise ValueError(f"{name} must be a path, not {text!r}")
    return Path(text)


def convert(name: str, value: object, kind: type) -> Any:  # noqa: ANN401
    if kind is int:
        return as_count(name, value)
    if kind is Path:
        return as_path(name, value)
    if kind is bool and isinstance(value, bool | np.bool_):
        return bool(value)
    if kind is float and isinstance(value, numbers.Real) and not isinstance(value, bool):
        return float(value)
    raise TypeError(f"{name} must be a {kind.__name__}, not {value!r}")


def _as_option(option: _native.Option, value: object) -> Any:  # noqa: ANN401
    """A choice becomes its place among the names. The library checks the ranges."""
    if option.kind is _native.OptionKind.values:
        if isinstance(value, str | bytes | os.PathLike):
            return as_path(option.name, value)
        return as_vertex_values(option.name, value)
    if option.kind is not _native.OptionKind.choice:
        kinds = {"switch": bool, "count": int, "number": float, "path": Path}
        return convert(option.name, value, kinds[option.kind.name])
    if isinstance(value, str) and value in option.choices:
        return option.choices.index(value)
    raise ValueError(f"{option.name} must be one of {option.choices}, not {value!r}")


def warn(message: str) -> None:
    """Warns at the user's line, however deep in the package the call is."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, IsofrontWarning, stacklevel=level)


class Options:
    """The keyword arguments of one call. None stands for the default."""

    def __init__(self, function: str, given: Mapping[str, object], allowed: type) -> None:
        known = allowed.__annotations__
        for name in given.keys() - known.keys():
            hint = "".join(
                f"; did you mean {n!r}?" for n in difflib.get_close_matches(name, known, 1)
            )
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")
        self.given: dict[str, Any] = {k: v for k, v in given.items() if v is not None}
        # The settings point into the arrays among these.
        self.converted = {k: _as_option(_TABLE[k], v) for k, v in self.given.items() if k in _TABLE}
        self.settings = _native.settle(self.converted)

    def preparing(self) -> _native.PreprocessOptions:
        return self.settings.preprocess

    def drawing(self) -> _native.RenderOptions:
        return self.settings.render

    def solving(self) -> _native.SolveOptions:
        """A copy, which the caller may change."""
        return self.settings.solve

    def sources(self, vertices: ArrayLike | None) -> _native.Sources:
        """Empty, which leaves the choice to the library, only if the caller named none."""
        boundary = convert("source_boundary", self.given.get("source_boundary", False), bool)
        files = self._source_files()
        named = vertices is not None or boundary or any(k in self.given for k in _SOURCE_KEYWORDS)
        if not named:
            vertices = self.settings.parameter_sources
        indices = as_index_list("sources", [] if vertices is None else vertices)
        mask_size = 0
        if "source_mask" in self.given and "source_mask" not in files:
            mask = as_mask("source_mask", self.given["source_mask"])
            indices, mask_size = np.concatenate([indices, np.flatnonzero(mask)]), len(mask)
        points = as_places("source_points", self.given.get("source_points", []))
        if named and not (len(indices) or len(points) or boundary or files):
            raise ValueError("the list of sources is empty")
        sources = _native.Sources(indices, points, boundary)
        sources.mask_size = mask_size
        for name, file in files.items():
            _SOURCE_READERS[name](sources, file)
        return sources

    def _source_files(self) -> dict[str, Path]:
        given = {name: self.given[name] for name in _SOURCE_READERS if name in self.given}
        if not isinstance(given.get("source_mask", ""), str | bytes | os.PathLike):
            del given["source_mask"]
        return {name: as_path(name, file) for name, file in given.items()}

    def memory(self) -> int:
        memory = self.given.get("memory", _native.Context().memory)
        if isinstance(memory, str):
            return _native.parse_bytes("memory", memory)
        whole = isinstance(memory, float) and memory.is_integer()  # As in 2e9.
        return as_count("memory", int(memory) if whole else memory, 2**62)

    def threads(self) -> int:
        return as_count("threads", self.given.get("threads", 0))

    def scratch(self) -> Path | None:
        return as_path("scratch", self.given["scratch"]) if "scratch" in self.given else None

    @contextmanager
    def progress(self) -> Iterator[Progress | None]:
        wanted = self.given.get("progress", False)
        if callable(wanted):
            yield wanted
        elif convert("progress", wanted, bool):
            with ProgressLine(sys.stderr) as line:
                yield line
        else:
            yield None

    def quiet_context(self, default_scratch: AnyPath | None = None) -> _native.Context:
        context = _native.Context()
        context.memory = self.memory()
        context.threads = self.threads()
        context.scratch = self.scratch() or default_scratch or ""
        context.on_warning = warn
        return context

    @contextmanager
    def context(self, default_scratch: AnyPath | None = None) -> Iterator[_native.Context]:
        context = self.quiet_context(default_scratch)
        with self.progress() as progress:
            if progress is not None:
                context.on_progress = progress
            yield context

    def report(self, fields: dict[str, Any]) -> Report:
        report = as_report(fields)
        if "on_report" in self.given:
            self.given["on_report"](report)
        return report

    def require_apart(self, source: Path | None, output: Path) -> None:
        """Refuses outputs that would replace an input, or each other."""
        outputs = [output]
        if "label_file" in self.given:
            outputs.append(as_path("label_file", self.given["label_file"]))
            if outputs[0].resolve() == outputs[1].resolve():
                raise ValueError(f"{output} cannot take both the distances and the labels")
        tables = [self.converted.get(name) for name in ("params", "mask", "cost")]
        for path in outputs:
            for file in (
                source or "",
                *(file for file in tables if isinstance(file, Path)),
                *self._source_files().values(),
            ):
                _native.require_apart(file, path)
