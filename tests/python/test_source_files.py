"""Sources from masks and files, in Python and in the command."""

from pathlib import Path
from typing import Any

import command
import isofront
import numpy as np
import pytest
from surfaces import grid

CHOSEN = [100, 1200, 2024]
VERTICES, FACES = grid(45)
MASK = np.isin(np.arange(len(VERTICES)), CHOSEN)


@pytest.fixture
def cache(folder: Path) -> isofront.Cache:
    return isofront.preprocess((VERTICES, FACES), folder / "grid.cache")


def zeros_of(distances: Any) -> list[int]:  # noqa: ANN401
    return [int(v) for v in np.flatnonzero(distances == 0)]


def test_each_kind_of_file_gives_its_sources(cache: isofront.Cache) -> None:
    np.save("list.npy", CHOSEN)
    np.savetxt("mask.txt", MASK)
    np.save("points.npy", np.asfortranarray(VERTICES[CHOSEN]))
    np.savetxt("points.csv", VERTICES[CHOSEN], delimiter=",", header="x,y,z", comments="")
    files = [
        ("source_file", "list.npy"),
        ("source_mask", "mask.txt"),
        ("source_point_file", "points.npy"),
        ("source_point_file", "points.csv"),
    ]
    for keyword, name in files:
        options: dict[str, Any] = {keyword: name}
        assert zeros_of(cache.solve(**options)) == CHOSEN
        command.run(f"solve grid.cache -o d.npy --{keyword.replace('_', '-')} {name}")
        assert zeros_of(np.load("d.npy")) == CHOSEN


@pytest.mark.parametrize("dtype", ["?", "i1", ">u8", "f2", "f8", "g"])
def test_a_mask_may_have_any_real_type(cache: isofront.Cache, dtype: str) -> None:
    np.save("mask.npy", MASK.astype(dtype))
    assert zeros_of(cache.solve(source_mask="mask.npy")) == CHOSEN
    assert zeros_of(cache.solve(source_mask=MASK.astype(dtype))) == CHOSEN


@pytest.mark.parametrize("mark", [1, 255, 1.0])
def test_a_mask_is_not_taken_for_indices(cache: isofront.Cache, mark: float) -> None:
    with pytest.raises(ValueError, match="source_mask"):
        isofront.distance(VERTICES, FACES, MASK * mark)
    with pytest.raises(ValueError, match="mask"):
        isofront.distance_matrix(cache, [0], MASK * mark)


def test_a_mask_of_another_mesh_is_refused(cache: isofront.Cache) -> None:
    np.save("mask.npy", MASK[:-1])
    for mask in ("mask.npy", MASK[:-1]):
        with pytest.raises(ValueError, match="2024 values, but the mesh has 2025"):
            cache.solve(source_mask=mask)


def test_a_file_of_sources_is_not_overwritten(cache: isofront.Cache) -> None:
    np.save("mask.npy", MASK)
    with pytest.raises(ValueError, match=r"mask\.npy"):
        cache.write("mask.npy", source_mask="mask.npy")
    assert np.array_equal(np.load("mask.npy"), MASK)
