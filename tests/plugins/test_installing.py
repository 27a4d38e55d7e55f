"""The product as its users get it: built, installed elsewhere, and run without the checkout."""

import os
import shutil
import sysconfig
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

ROOT = Path(__file__).parents[2]
PACKAGES = ["column", "closures", "boundary", "cases"]
STRAYS = ["notes.txt", "scratch/try.py", ".venv/pyvenv.cfg", "fog.nc", "docs/fog.nc", "cases/fog.zarr/zarr.json"]
STRAYS += ["column/numerics/__pycache__/kernel.nbi", "docs/example-plugin/dist/dust.whl"]

LEFTOVERS = shutil.ignore_patterns("__pycache__", ".*_cache", "dist", "*.nc", "*.zarr")

MODEL = """
import boundary, cases, closures, column

print(*(f"from {package.__file__}" for package in (boundary, cases, closures, column)), sep="\\n")
fog = column.Column(
    column.Grid.uniform("50 m", 5), column.find_plugin("log")("0.3 m/s"), "2 cm/s",
    bottom=boundary.Absorbing(z0c="1 cm"), top=boundary.FixedConcentration("1 kg/m^3"),
)
"""


@pytest.fixture(scope="module")
def built(python, tmp_path_factory):
    """The wheel and the sdist of a copy of the sources, in which files have been left lying about."""
    source = tmp_path_factory.mktemp("source")
    for name in [*PACKAGES, "docs", "tests"]:
        shutil.copytree(ROOT / name, source / name, ignore=LEFTOVERS)
    for name in ["pyproject.toml", "README.md", "LICENSE", ".gitignore"]:
        shutil.copy(ROOT / name, source)
    wanted = {path.relative_to(source).as_posix() for path in source.rglob("*") if path.is_file()}
    for name in STRAYS:
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text("stray")
    python("-m", "hatchling", "build", cwd=source)
    return {"wheel": next(source.glob("dist/*.whl")), "sdist": next(source.glob("dist/*.tar.gz")), "files": wanted}


def test_the_sdist_holds_the_sources_and_nothing_stray(built):
    with tarfile.open(built["sdist"]) as archive:
        assert {name.partition("/")[2] for name in archive.getnames()} == built["files"] | {"PKG-INFO"}


def test_the_wheel_holds_the_four_packages_marked_as_typed(built):
    with zipfile.ZipFile(built["wheel"]) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    assert names == {name for name in built["files"] if name.partition("/")[0] in PACKAGES}
    assert {f"{package}/py.typed" for package in PACKAGES} <= names


@pytest.mark.parametrize("origin", ["wheel", "sdist", "git"])
def test_the_installed_command_runs_beside_files_named_like_its_packages(origin, built, install, python, tmp_path):
    if origin == "git" and not ((ROOT / ".git").exists() and shutil.which("git")):
        pytest.skip("not in a git checkout")
    site = install(built.get(origin, f"git+{ROOT.as_uri()}"), tmp_path / "site")
    work = tmp_path / "work"
    (work / "cases").mkdir(parents=True)
    for name in ("cases/__init__.py", "boundary.py"):
        (work / name).write_text("raise RuntimeError('a file of the user was imported')")
    (work / "fog.py").write_text(MODEL)

    # -S skips the .pth file through which an editable install finds the checkout.
    path = os.pathsep.join([str(site), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")])
    arguments = ["-S", site / "bin" / "aerocolumn", "run", "fog.py", "-o", "fog.nc"]
    printed = python(*arguments, cwd=work, PYTHONPATH=path, NUMBA_DISABLE_JIT="1")  # five cells need no compiling

    assert all(f"from {site / package}" in printed for package in PACKAGES)
    with xr.open_dataset(work / "fog.nc") as result:
        taylor = 1 - (np.append(result.z, 50) / 0.01 + 1) ** (-0.02 / 0.12)
        np.testing.assert_allclose(result.concentration, taylor[:-1] / taylor[-1], rtol=1e-12)
