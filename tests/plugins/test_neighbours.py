"""The package among a user's scripts, other unit libraries and a type checker."""

import re
import sys
from pathlib import Path

import pytest

import boundary
from column import InputError, find_plugin

ROOT = Path(__file__).parents[2]
POWER_LAW = re.search(
    r"file: power_law.py -->\n```python\n(.*?)```", (ROOT / "docs/plugins.md").read_text("utf-8"), re.S
)[1]

THEIRS = """
import pint, pint_xarray, xarray as xr
from metpy.units import units
state = lambda: (pint.get_application_registry().get(), set(dir(units)), set(dir(pint_xarray.unit_registry)))
"""
OURS = """
import boundary, closures, column
closures.Log("0.3 m/s")
"""
TOGETHER = """
import pickle
import numpy as np

before = state()
column.Particle(diameter="3 um", density="1 g/cm^3")
assert state() == before and not hasattr(units, "decay_")

plain = xr.DataArray([1e4, 2e4], dims="site", attrs={"units": "cm^2/s"})
for k in (units.Quantity(2, "m^2/s"), plain.metpy.quantify(), plain.pint.quantify()):
    model = column.Column(
        column.Grid.uniform(units.Quantity(0.1, "km"), 4), PowerLaw(k, exponent=0),
        bottom=boundary.Absorbing(), top=boundary.FixedConcentration("1 g/m^3"),
    )
    result = pickle.loads(pickle.dumps(model)).steady()
    assert "__main__:PowerLaw" in result.attrs["plugins"]
    for flux in (result.deposition_flux.metpy.quantify(), result.deposition_flux.pint.quantify()):
        np.testing.assert_allclose(flux.data.m_as("g/m^2/s").flat[-1], 0.02)
for whole in (result.pint.quantify(), result.metpy.quantify()):
    np.testing.assert_allclose(whole.concentration.data.m_as("g/m^3")[0], [0.125, 0.375, 0.625, 0.875])
"""


@pytest.mark.parametrize("imports", [THEIRS + OURS, OURS + THEIRS], ids=["theirs first", "ours first"])
def test_a_script_with_its_own_closure_works_beside_metpy_and_pint_xarray(imports, python, tmp_path):
    (tmp_path / "script.py").write_text(imports + POWER_LAW + TOGETHER, encoding="utf-8")
    python("script.py", cwd=tmp_path)


def test_lookup_names_the_file_that_hides_a_package(tmp_path, monkeypatch):
    (tmp_path / "boundary.py").write_text("")
    monkeypatch.syspath_prepend(tmp_path)  # as for a script in that folder
    monkeypatch.delitem(sys.modules, boundary.__name__)
    assert find_plugin("log").__name__ == "Log"
    with pytest.raises(InputError, match=re.escape(f"{tmp_path / 'boundary.py'} hides")):
        find_plugin("absorbing")


USES = """
PowerLaw(k_ref="1 m^2/s").at("2 m")
PowerLaw("1 m^2/s", exponent=0.5).replace(z_ref="2 m").z_ref
PowerLaw(k_rf="1 m^2/s")  # type: ignore[call-arg]
PowerLaw()  # type: ignore[call-arg]
PowerLaw("1 m^2/s").k_ref = 2  # type: ignore[misc]

from boundary import Absorbing, InversionCap
from closures import Log
from column import Column, Grid

grid = Grid.uniform("50 m", 5)
Column(grid, PowerLaw("1 m^2/s"), "1 cm/s", bottom=Absorbing(z0c="1 cm"), top=InversionCap()).steady()
Column(grid, Log("1 m/s"), bottom=Log("1 m/s"), top=InversionCap())  # type: ignore[arg-type]
"""


def test_a_type_checker_knows_the_parameters(python, tmp_path):
    """Each line marked to be ignored must be an error, and no other. Libraries are left unread, for speed."""
    (tmp_path / "mine.py").write_text(POWER_LAW + USES, encoding="utf-8")
    options = "--no-site-packages --ignore-missing-imports --follow-imports=silent --warn-unused-ignores"
    assert "Success" in python("-m", "mypy", *options.split(), "mine.py", cwd=tmp_path, MYPYPATH=str(ROOT))
