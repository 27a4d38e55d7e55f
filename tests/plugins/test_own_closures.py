"""A closure that gives nothing but its diffusivity gets everything else, or a clear error."""

import pickle
import sys
from types import ModuleType
from typing import ClassVar

import numpy as np
import pytest
import xarray as xr
from cf import assert_cf

from boundary import Absorbing, FixedConcentration
from column import Closure, Column, Grid, InputError, Process, along, parameter, read_netcdf, write_netcdf


class Jump(Closure):
    reference: ClassVar[str] = "A synthetic closure"

    k = parameter("m^2/s", minimum=0)
    level = parameter("m", default="17.3 m")

    def diffusivity(self, z):
        return np.where(z < self.level, self.k, 30 * self.k)

    @staticmethod
    def integral(z, level):
        """k ∫ dz / K from the ground."""
        return np.minimum(z, level) + np.maximum(z - level, 0) / 30


class Kink(Jump):
    def diffusivity(self, z):
        return self.k * (1 + np.maximum(z - self.level, 0))

    @staticmethod
    def integral(z, level):
        return np.minimum(z, level) + np.log1p(np.maximum(z - level, 0))


def fog(closure):
    return Column(Grid.uniform("50 m", 5), closure, "1 cm/s", bottom=Absorbing(), top=FixedConcentration("1 kg/m^3"))


def exact(kind, z, k, level):
    return np.expm1(-0.01 * kind.integral(z, level) / k) / np.expm1(-0.01 * kind.integral(50, level) / k)


@pytest.mark.parametrize("kind", [Jump, Kink])
def test_resistances_are_accurate_wherever_the_break_lies(kind):
    rng = np.random.default_rng(0)
    lower = np.append(rng.uniform(0, 17.3, 500), [0, 17.3, 17.3 - 1e-6, 10])
    upper = np.append(rng.uniform(17.3, 300, 500), [50, 50, 50, 17.3 + 1e-6])
    wanted = (kind.integral(upper, 17.3) - kind.integral(lower, 17.3)) / 2
    np.testing.assert_allclose(kind("2 m^2/s").resistance(lower, upper), wanted, rtol=1e-7)


@pytest.mark.parametrize("kind", [Jump, Kink])
def test_a_batch_under_forcing_is_right_and_is_recorded_in_the_file(kind, tmp_path):
    days = np.array(["2024-06-01", "2024-06-02", "2024-06-03"], "M8[s]")
    k = xr.DataArray([2.0, 0.5, 1.0], coords={"time": days}, attrs={"units": "m2 s-1"})
    level = along("level", ["3.1 m", "15 m", "20 m", "44.4 m"])

    write_netcdf(fog(kind(k, level)).run(rtol=1e-9), tmp_path / "fog.nc")

    assert_cf(tmp_path / "fog.nc")
    result = read_netcdf(tmp_path / "fog.nc")
    wanted = exact(kind, result.z, k, level).transpose("level", "time", "z")  # a day is long enough to settle
    np.testing.assert_allclose(result.concentration.isel(time=slice(1, None)), wanted, rtol=1e-7)
    np.testing.assert_array_equal(result.closure_k[1:], k)
    assert result.closure_k.units == "m2 s-1"
    assert result.attrs["closure"] == f"{kind.__name__}(k=<time: 3> m2 s-1, level=<level: 4> m)"
    assert f"{__name__}:{kind.__name__}" in result.attrs["plugins"]
    assert "A synthetic closure" in result.attrs["references"]


def test_a_closure_can_be_defined_and_defined_again_as_in_a_notebook(monkeypatch):
    notebook = ModuleType("__main__")  # with no file, and so no source to inspect
    monkeypatch.setitem(sys.modules, "__main__", notebook)
    cell = "class Mine(Closure):\n k = parameter('m^2/s')\n def diffusivity(self, z): return {} * self.k"
    vars(notebook).update(Closure=Closure, parameter=parameter)
    for factor in (1, 3):
        exec(cell.format(factor), vars(notebook))
        result = pickle.loads(pickle.dumps(fog(notebook.Mine("1 m^2/s")))).steady()
        np.testing.assert_allclose(result.concentration, exact(Jump, result.z, factor, 50), rtol=1e-12)


@pytest.mark.parametrize("solve", [Column.steady, lambda column: column.run(["1 min"])], ids=["steady", "run"])
@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (lambda z: np.where(z < 25, 1.0, -1.0), r"of -1 at the height 25 m"),
        (lambda z: np.where(z < 25, 1.0, np.nan), r"of NaN at the height 25 m"),
        (lambda z: 1 / z, r"of inf at the height 0 m"),
        (lambda z: np.ones(3), r"of shape \(3,\) for heights .* 0 to 50 m"),
        (lambda z: z[..., 1:], r"of shape .* for heights .* 0 to 50 m"),
        (lambda z: np.ones((2, 1, 1)), r"of shape .* for heights .* 0 to 50 m"),
        (lambda z: 1 + z.reshape(-1, 1), r"of shape .* for heights .* 0 to 50 m"),
        (lambda z: None, r"of NoneType for heights .* 0 to 50 m"),
    ],
    ids=["negative", "NaN", "infinite", "too few", "one short", "too many rows", "transposed", "nothing"],
)
def test_a_bad_diffusivity_is_an_error_that_names_the_plugin_and_the_height(formula, message, solve):
    class Faulty(Closure):
        def diffusivity(self, z):
            return formula(z)

    with pytest.raises(InputError, match=rf"Faulty.* gives a diffusivity {message}"):
        solve(fog(Faulty()))


def test_a_process_that_runs_along_the_wrong_axis_is_an_error_too():
    class Faulty(Process):
        def loss_rate(self, cells):
            return 1e-4 * cells.z.reshape(-1, 1)

    with pytest.raises(InputError, match=r"Faulty gives a loss rate of shape \(5, 1\) for heights"):
        fog(Jump("1 m^2/s")).replace(processes=[Faulty()]).run("1 h")
