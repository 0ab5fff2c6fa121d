"""What users install: the CMake package, the .deb and the wheel."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from examples import examples_in
from foreign_files import read_raster, write_manual_samples
from surfaces import BUILD, ROOT


def run(*command: str | Path) -> str:
    """As a user who has no build tree would."""
    clean = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "LD_LIBRARY_PATH")}
    return subprocess.run(command, env=clean, stdout=subprocess.PIPE, text=True, check=True).stdout


def check_command(program: Path) -> None:
    run(program, "run", "scan.ply", "-o", "command.npy", "--source", "0", "--quiet")
    distances = np.load("command.npy")
    assert distances[0] == 0
    assert np.sqrt(2) < distances[-1] < 1.6  # Over low hills, to the opposite corner.
    write_manual_samples()
    run(program, "run", "dem.tif", "-o", "command.tif", "--z-scale", "0", "--quiet")
    assert read_raster("command.tif")[3, 4] == pytest.approx(50, rel=1e-3)
    run(program, "run", "lh.surf.gii", "-o", "command.gii", "--quiet")


def check_installation(prefix: Path) -> None:
    """Builds and runs the example of docs/cpp.md as a project of its own."""
    headers = sorted(path.name for path in (prefix / "include").rglob("*.*"))
    assert headers == ["error.h", "export.h", "isofront.h", "queries.h", "raster.h"]
    names = {"cmake": "CMakeLists.txt", "cpp": "main.cpp"}
    for language, _, code in examples_in(ROOT / "docs" / "cpp.md"):
        Path(names[language]).write_text(code)
    run("cmake", "-S", ".", "-B", "example", "-G", "Ninja", f"-Disofront_ROOT={prefix}")
    assert f"isofront_DIR:PATH={prefix}" in Path("example/CMakeCache.txt").read_text()
    run("cmake", "--build", "example")
    lines = run("example/example").splitlines()
    assert lines[0] == "0 3 4"
    assert lines[1].startswith("10201 vertices")
    assert "out of range" in lines[-1]
    check_command(prefix / "bin" / "isofront")


def test_a_project_builds_against_the_install_tree(folder: Path) -> None:
    run("cmake", "--install", BUILD, "--prefix", folder / "prefix")
    check_installation(folder / "prefix")


def test_a_program_for_version_0_1_builds_unchanged(folder: Path) -> None:
    prefix = folder / "prefix"
    run("cmake", "--install", BUILD, "--prefix", prefix)
    (library,) = prefix.rglob("libisofront.so")
    source = Path(__file__).with_name("release_0_1_program.cpp")
    linking = library, f"-Wl,-rpath,{library.parent}"
    run("c++", "-std=c++20", f"-I{prefix}/include", source, *linking, "-o", "program")
    assert run("./program").splitlines() == ["4 0 0", "10 3", "read 10201 0 1 20000", "11111"]


def test_the_library_exports_its_header_and_no_more() -> None:
    symbols = run("nm", "-DC", "--defined-only", BUILD / "lib" / "libisofront.so")
    functions = re.findall(r" [TW] ([^(\n]+)", symbols)
    headers = "".join(path.read_text() for path in (ROOT / "core" / "include").rglob("*.h"))
    declared = re.findall(r"^ISOFRONT_EXPORT [^(]*\b(\w+)\(", headers, re.MULTILINE)
    assert "solve" in declared
    free = [name for name in functions if not name.startswith("isofront::Cache::")]
    assert sorted(free) == sorted(f"isofront::{name}" for name in declared)
    assert "isofront::Cache::solve" in functions


@pytest.mark.skipif(not Path("/etc/debian_version").exists(), reason="this is not Debian or Ubuntu")
def test_a_project_builds_against_the_deb(folder: Path) -> None:
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", folder / "dist")
    (deb,) = folder.glob("dist/*.deb")
    depends = run("dpkg-deb", "--field", deb, "Depends")
    assert all(name in depends for name in ("libtbb", "libzstd", "libpng", "libhwy"))
    assert all(name in depends for name in ("libexpat", "libgeotiff", "libtiff", "zlib"))
    assert "-dev" not in depends
    run("dpkg-deb", "--extract", deb, "root")
    for package in ("fonts-dejavu-core", "libstb-dev"):
        assert (folder / "root/usr/share/doc/isofront/licenses" / package).exists()
    check_installation(folder / "root" / "usr")


def test_missing_dependencies_are_named_with_their_command(folder: Path) -> None:
    hidden = [f"-DCMAKE_DISABLE_FIND_PACKAGE_{name}=ON" for name in ("PNG", "TBB")]
    least = ["-DISOFRONT_TESTS=OFF", "-DISOFRONT_BENCH=OFF"]
    command = ["cmake", "-S", str(ROOT), "-B", str(folder / "tree"), "-G", "Ninja", *hidden, *least]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    assert result.returncode != 0
    assert "sudo apt-get install libpng-dev libtbb-dev\n" in result.stderr


def test_a_library_that_is_too_old_is_named_with_its_version(folder: Path) -> None:
    (folder / "libhwy.pc").write_text("Name: libhwy\nDescription: Highway\nVersion: 0.16.0\n")
    least = ["-DISOFRONT_TESTS=OFF", "-DISOFRONT_BENCH=OFF"]
    command = ["cmake", "-S", str(ROOT), "-B", str(folder / "tree"), "-G", "Ninja", *least]
    variables = os.environ | {"PKG_CONFIG_PATH": str(folder)}
    result = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    assert result.returncode != 0
    assert "Highway is 0.16.0, but must be 1.0 or later" in result.stderr


@pytest.mark.skipif("ISOFRONT_WHEEL" not in os.environ, reason="ISOFRONT_WHEEL names no wheel")
def test_the_wheel_works_in_a_new_environment(folder: Path) -> None:
    venv = folder / "venv"
    run(sys.executable, "-m", "venv", venv)
    run(venv / "bin" / "pip", "install", "--quiet", os.environ["ISOFRONT_WHEEL"])
    script = """
import isofront, pathlib
print(*isofront.distance([[0, 0, 0], [3, 0, 0], [0, 4, 0]], [[0, 1, 2]], 0).round(4))
print(pathlib.Path("/proc/self/maps").read_text())
"""
    answer, *mappings = run(venv / "bin" / "python", "-c", script).splitlines()
    assert answer == "0.0 3.0 4.0"
    for library in ("libboost", "libfmt", "libhwy", "libpng", "libtbb", "libtiff", "libzstd"):
        assert any(f"/isofront.libs/{library}" in line for line in mappings), library
        assert list(venv.glob(f"lib/*/site-packages/isofront-*/licenses/{library}*")), library
    for name in ("fonts-dejavu-core", "libstb-dev"):
        assert list(venv.glob(f"lib/*/site-packages/isofront-*/licenses/{name}")), name
    (package,) = venv.glob("lib/*/site-packages/isofront")
    assert (package / "py.typed").exists()
    assert (package / "_native.pyi").exists()
    check_command(venv / "bin" / "isofront")
