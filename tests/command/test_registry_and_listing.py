import re
import sys

import pytest

from boundary import DepositionVelocity
from closures import MOST
from column import Boundary, Closure, InputError, find_plugin
from column.plugins.registry import installed


@pytest.fixture
def package(write, monkeypatch):
    """Install a package by hand: its metadata and one module."""

    def package(name, group, point, code):
        write(f"site/{name}-1.2.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}\nVersion: 1.2\n")
        write(f"site/{name}-1.2.dist-info/entry_points.txt", f"[aerocolumn.{group}]\n{point} = {name}:Mine\n")
        write(f"site/{name}.py", code)
        monkeypatch.syspath_prepend("site")

    yield package
    sys.path_importer_cache.pop("site", None)


MINE = '''
from column import Closure, parameter

class Mine(Closure):
    """My own."""

    reference = "A report (2020)"
    k = parameter("m^2/s", default="3 m2/s", doc="Everywhere.")

    def diffusivity(self, z):
        return self.k
'''


def test_lookup():
    assert find_plugin("MOST") is find_plugin("most", Closure) is MOST
    assert find_plugin("deposition_velocity") is DepositionVelocity
    with pytest.raises(InputError, match="Did you mean 'nissanka'"):
        find_plugin("nisanka")
    with pytest.raises(InputError, match=r"No installed boundary is called 'most'\. That name is among the closures"):
        find_plugin("most", Boundary)


def test_every_installed_plugin_is_listed_with_its_parameters(aerocolumn):
    result = aerocolumn("list")
    assert not result.stderr
    for entry in installed():
        block = result.stdout.split(f"\n  {entry.name}  (")[1].split("\n\n")[0]
        assert all(f"\n      {name} " in block for name in entry.load().declarations), entry.name


def test_an_outside_plugin_is_listed_and_swapped_in(package, aerocolumn):
    package("outside", "closures", "mine", MINE)
    text = aerocolumn("list mine").stdout
    for words in ("from outside 1.2", "My own.", "Cite: A report (2020)", "k  [m^2/s] = 3 m2/s  Everywhere."):
        assert words in text
    assert "mine" in aerocolumn("list closures").stdout and "mine" not in aerocolumn("list boundaries").stdout
    # With a constant K the flux is w C / (1 − exp(−w H / K)).
    assert "deposition_flux  1.303e-05 kg m-2 s-1" in aerocolumn("run fog.py --set closure=mine").stdout


@pytest.mark.parametrize("code", ["import absent_module", "raise SystemExit(3)", "Mine = 3", "def ("])
def test_a_broken_plugin_names_its_package_and_stops_nothing_else(package, aerocolumn, refusal, code):
    package("broken", "closures", "mine", code)
    result = aerocolumn("list closures")
    assert "Warning: 'mine' of the package broken cannot be used" in result.stderr and "nissanka" in result.stdout
    assert "package broken" in refusal("run fog.py --set closure=mine")
    aerocolumn("list mine", status=1)
    assert find_plugin("most") is MOST


def test_two_plugins_with_one_name(package, aerocolumn):
    package("rival", "closures", "most", MINE)
    with pytest.raises(InputError, match="rival:most or aerocolumn:most"):
        find_plugin("most")
    assert find_plugin("aerocolumn:most") is MOST and find_plugin("rival:most").__name__ == "Mine"
    result = aerocolumn("list closures")
    assert "package rival" in result.stderr and result.stdout.count("\n  most  (") == 2


@pytest.mark.parametrize(("file", "name"), [("boundary.py", "absorbing"), ("cases/__init__.py", "tower")])
def test_lookup_names_the_file_that_hides_a_package(write, tmp_path, monkeypatch, file, name):
    write(file, "x = 1")
    monkeypatch.syspath_prepend(tmp_path)  # as Python does for a script or a notebook
    for module in [module for module in sys.modules if module.split(".")[0] == re.split("[./]", file)[0]]:
        monkeypatch.delitem(sys.modules, module)
    with pytest.raises(InputError, match=re.escape(f"{tmp_path / file} hides")):
        find_plugin(name)
    assert find_plugin("most") is MOST
