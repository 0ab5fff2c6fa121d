"""What `isofront render` draws, measured on surfaces whose pictures geometry predicts."""

from pathlib import Path

import numpy as np
import pytest
from command import attempt, run
from numpy.typing import NDArray
from PIL import Image
from surfaces import grid, straight, write_ply

pytestmark = pytest.mark.usefixtures("folder")

Picture = NDArray[np.int64]
Mask = NDArray[np.bool_]


def draw(line: str, size: str = "300x300 --no-legend") -> Picture:
    run(f"render {line} -o picture.png --size {size}")
    with Image.open("picture.png") as image:
        return np.asarray(image).astype(np.int64)


def plane(side: int) -> NDArray[np.float64]:
    """Writes the unit square as plane.ply."""
    vertices, faces = grid(side)
    vertices /= side - 1
    write_ply(Path("plane.ply"), vertices, faces)
    return vertices


def red(picture: Picture) -> Mask:
    return np.asarray((picture[..., 0] > 180) & (picture[..., 1] < 80))


def grey(picture: Picture) -> Mask:
    return np.asarray((np.ptp(picture, axis=2) == 0) & (picture[..., 0] < 250))


def on_square(mask: Mask, picture: Picture) -> NDArray[np.float64]:
    """The x and y of the pixels, if the picture shows the unit square from above."""
    rows, columns = np.nonzero(mask)
    margin = int(np.argmax(picture[len(picture) // 2].min(axis=1) < 255))
    side = len(picture) - 2 * margin
    centres = np.column_stack([columns + 0.5, len(picture) - rows - 0.5])
    return np.asarray((centres - margin) / side, np.float64)


@pytest.mark.parametrize("side", [2, 500])
def test_isolines_lie_at_round_distances_and_are_even(side: int) -> None:
    # The second mesh has five triangles to a pixel, and a field whose slope varies fivefold.
    x = plane(side)[:, 0]
    bend = 2 if side > 2 else 0
    np.save("d.npy", 0.03 + x + bend * x**2)
    lined = draw("plane.ply d.npy --isolines 6")
    plain = draw("plane.ply d.npy --isolines 0")
    ink = 1 - lined[150, :, 1] / plain[150, :, 1]
    columns = np.flatnonzero(ink > 0)
    lines = np.split(columns, np.flatnonzero(np.diff(columns) > 1) + 1)

    margin = 300 * 0.03
    places = np.array([np.average(c + 0.5 - margin, weights=ink[c]) for c in lines]) / (300 * 0.94)
    step = 0.5 if bend else 0.2
    wanted = step * np.arange(1, 7 if bend else 6)
    assert np.allclose(0.03 + places + bend * places**2, wanted, atol=0.005)
    widths = [ink[c].sum() for c in lines]
    assert max(widths) < 1.2 * min(widths)


@pytest.mark.parametrize("source", [(0.25, 0.75), (0.33, 0.61)])
def test_a_source_is_marked_on_a_vertex_or_inside_a_face(source: tuple[float, float]) -> None:
    vertices = plane(5)
    np.save("d.npy", straight(vertices, np.array([*source, 0]))[0].astype(np.float32))
    picture = draw("plane.ply d.npy")
    marked = on_square(red(picture), picture)
    assert np.allclose(marked.mean(axis=0), source, atol=0.005)
    assert np.ptp(marked, axis=0).max() < 0.04


def test_a_solved_point_source_is_found_in_a_sparse_result() -> None:
    run("run scan.ply -o d.npy --source-point 0.304,0.607,0 --max-distance 0.3 --layout sparse")
    assert 40 < red(draw("scan.ply d.npy")).sum() < 80  # One dot, of radius 4.5.


def test_a_boundary_of_sources_is_a_line_all_round() -> None:
    plane(12)
    run("run plane.ply -o d.npy --source-boundary")
    picture = draw("plane.ply d.npy")
    x, y = (on_square(red(picture), picture) - 0.5).T
    # In two corners a diagonal joins two sources, and so is at 0 as well.
    assert ((np.maximum(abs(x), abs(y)) > 0.49) | (abs(x - y) > 0.89)).all()
    assert red(picture)[15:-15].sum(axis=1).min() >= 2
    assert red(picture)[:, 15:-15].sum(axis=0).min() >= 2


def test_every_layout_and_a_cache_give_one_picture_with_grey_beyond_the_radius() -> None:
    vertices = plane(101)
    run("preprocess plane.ply -o cache --compress zstd")
    field = straight(vertices, vertices[0])[0].astype(np.float32)
    field[field > 0.8] = np.inf
    near = np.flatnonzero(np.isfinite(field))
    np.save("dense.npy", field)
    records = np.zeros(len(near), [("index", "<u4"), ("distance", "<f4")])
    records["index"], records["distance"] = near, field[near]
    np.save("sparse.npy", records)
    np.savetxt("sparse.txt", np.c_[near, field[near]], "%.9g", header=f"sparse {len(field)}")
    np.savetxt("paraheat.txt", np.r_[len(field), field], "%.9g")

    picture = draw("plane.ply dense.npy")
    assert 0.78 < np.linalg.norm(on_square(grey(picture), picture), axis=1).min() < 0.81
    for name in ["sparse.npy", "sparse.txt", "paraheat.txt"]:
        assert np.array_equal(draw(f"cache {name}"), picture)
        assert '"mismatched": 0' in attempt(f"compare {name} dense.npy --json").stdout
        assert '"mismatched": 0' in attempt(f"compare dense.npy {name} --json").stdout
    field[-1] = 1
    np.save("other.npy", field)
    for pair in ["sparse.npy other.npy", "other.npy sparse.npy"]:
        assert '"mismatched": 1' in attempt(f"compare {pair} --json").stdout


@pytest.mark.parametrize(("height", "crease"), [(1.0, True), (0.27, False)])
def test_a_sharp_fold_stays_sharp_and_a_gentle_one_is_smoothed(height: float, crease: bool) -> None:
    vertices, faces = grid(3)
    vertices[1::3, 2] = height
    write_ply(Path("roof.ply"), vertices, faces)
    np.save("d.npy", np.full(9, 5.0))
    row = draw("roof.ply d.npy --up z --azimuth 0 --elevation 90")[150, 20:-20, 2]
    assert row[0] > row[-1] + 8
    assert (np.abs(np.diff(row)).max() > 3) == crease


def test_the_camera_turns_to_the_source_and_rings_it_when_hidden() -> None:
    corners = np.vstack([np.eye(3), -np.eye(3)])
    faces = np.array([[x, y, z] for x in (0, 3) for y in (1, 4) for z in (2, 5)])
    write_ply(Path("octahedron.ply"), corners, faces)
    for source in (2, 5):
        np.save("d.npy", straight(corners, corners[source])[0])
        assert red(draw("octahedron.ply d.npy")).sum() > 50
    behind = red(draw("octahedron.ply d.npy --azimuth 0 --elevation 0"))
    assert behind[145:155, 145:155].any()
    assert not behind[148:152, 148:152].any()


def test_the_legend_has_the_surface_s_colours_from_the_bottom_up() -> None:
    np.save("d.npy", 1e-9 + plane(2)[:, 1])
    for colours in ["lagoon", "ember", "viridis"]:
        picture = draw(f"plane.ply d.npy --isolines 0 --colour-map {colours}", "800x600")
        assert picture.shape == (600, 800, 3)
        surface, bar = (c[np.ptp(c, axis=1) > 40] for c in (picture[:, 300], picture[:, 702]))
        for share in (0.1, 0.5, 0.9):
            difference = surface[int(share * len(surface))] - bar[int(share * len(bar))]
            assert np.abs(difference).max() <= 8
        assert (picture[:, 715:].max(axis=2) < 100).sum() > 100  # The ticks' labels.


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("scan.ply short.txt", 1, "it has 2 distances, but the mesh has 10201 vertices"),
        ("scan.ply negative.npy", 1, "vertex 0 is at -1"),
        ("scan.ply missing.npy", 1, "missing.npy"),
        ("scan.ply d.npy --size 16000x16000 --memory 32M", 1, "will do"),
        ("scan.ply d.npy --size 8x8", 2, "--size"),
        ("scan.ply d.npy --elevation 91", 2, "--elevation"),
        ("scan.ply d.npy --zoom 1e9", 2, "--zoom"),
    ],
)
def test_bad_input_is_refused_and_the_old_picture_stays(
    line: str, status: int, message: str
) -> None:
    Path("short.txt").write_text("0\n1\n")
    np.save("negative.npy", -np.ones(10201))
    np.save("d.npy", np.ones(10201))
    Path("picture.png").write_text("earlier")
    result = attempt(f"render {line} -o picture.png")
    assert result.returncode == status
    assert message in result.stderr
    assert Path("picture.png").read_text() == "earlier"
