"""Constant-flux profiles are exact on any grid."""

import numpy as np
import pytest
import xarray as xr

from boundary import Absorbing, DepositionVelocity, Fallout, FixedConcentration, FixedFlux, InversionCap, Reflecting
from closures import MOST, Constant, Log, Nieuwstadt, Nissanka
from column import Closure, Column, ColumnWarning, DistributedSource, Entrainment, Grid, Sink, Source, along

KAPPA_U = 0.4 * 0.3
SPEEDS = [0, 1e-12, 1e-6, 1e-3, 0.019, 0.3, 1]
GRIDS = {
    "three": lambda bottom: Grid.uniform("50 m", 3, bottom=bottom),
    "stretched": lambda bottom: Grid.stretched("50 m", 40, "1 um", bottom=bottom),
    "ragged": lambda bottom: Grid([bottom, "1.01 m", "20 m", "20.001 m", "45 m", "50 m"]),
    "ten thousand": lambda bottom: Grid.stretched("50 m", 10_000, "0.1 mm", bottom=bottom),
}


class OnlyDiffusivity(Closure):
    def diffusivity(self, z):
        return KAPPA_U * z / (1 + 5 * z / 20)


def resistance(z, start, length=np.inf):
    return (np.log(z / start) + 5 * (z - start) / length) / KAPPA_U


def reach(r, w):
    return -np.expm1(-w * r) / w if w else r


def fog(grid, closure, w):
    return Column(grid, closure, f"{w} m/s", bottom=Absorbing("1 cm"), top=FixedConcentration("2 kg/m^3"))


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize(
    ("closure", "length", "tolerance"),
    [(Log("0.3 m/s"), np.inf, 1e-10), (MOST("0.3 m/s", "20 m"), 20, 1e-10), (OnlyDiffusivity(), 20, 1e-6)],
    ids=["neutral", "stable", "quadrature"],
)
def test_taylor_profiles(grid, closure, length, tolerance):
    for w in SPEEDS:
        result = fog(GRIDS[grid]("0 m"), closure, w).steady()
        velocity = 1 / reach(resistance(50.01, 0.01, length), w)
        exact = 2 * velocity * reach(resistance(result.z.values + 0.01, 0.01, length), w)
        np.testing.assert_allclose(result.concentration, exact, rtol=tolerance)
        np.testing.assert_allclose(result.flux, -2 * velocity, rtol=tolerance)
        assert result.deposition_flux == pytest.approx(2 * velocity, rel=tolerance)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("flux", [0, -0.01], ids=["prandtl", "kind"])
def test_profiles_above_a_reference_height(grid, flux):
    for w in SPEEDS:
        ends = {"bottom": FixedConcentration("2 kg/m^3"), "top": FixedFlux(f"{flux} kg/m^2/s")}
        result = Column(GRIDS[grid]("1 m"), Log("0.3 m/s"), f"{w} m/s", **ends).steady()
        r = resistance(result.z.values, 1)
        np.testing.assert_allclose(result.concentration, 2 * np.exp(-w * r) - flux * reach(r, w), rtol=1e-10)


def test_any_height_lies_on_the_exact_profile():
    z = np.array([0, 0.003, 2, 8, 10, 25, 49, 50])
    result = fog(GRIDS["three"]("0 m"), Log("0.3 m/s"), 0.019).steady(heights=xr.DataArray(z, attrs={"units": "m"}))
    shape = reach(resistance(z + 0.01, 0.01), 0.019)
    exact = 2 * shape / shape[-1]
    np.testing.assert_allclose(result.concentration, exact, rtol=1e-10, atol=1e-14)
    np.testing.assert_allclose(result.settling_flux, -0.019 * exact, rtol=1e-10, atol=1e-14)
    np.testing.assert_allclose(result.turbulent_flux, 0.019 * exact - 2 / shape[-1], rtol=1e-10)
    np.testing.assert_allclose(result.diffusivity, KAPPA_U * (z + 0.01), rtol=1e-13)


@pytest.mark.parametrize("cells", [3, 300])
@pytest.mark.parametrize("height", ["0.5 m", "10 m", "40 m"])
def test_deposition_velocity_holds_at_its_height(cells, height):
    ends = {"bottom": DepositionVelocity("1.5 cm/s", height), "top": FixedConcentration("1 kg/m^3")}
    column = Column(Grid.uniform("50 m", cells, bottom="0.1 m"), Log("0.3 m/s"), "1 cm/s", **ends)
    result = column.steady(heights=[height])
    assert result.deposition_flux / result.concentration.item() == pytest.approx(0.015, rel=1e-10)


def test_fallout_leaves_a_uniform_profile():
    column = Column(
        Grid.uniform("50 m", 7), Log("0.3 m/s"), "1 cm/s", bottom=Fallout(), top=FixedConcentration("3 cm-3")
    )
    result = column.steady()
    np.testing.assert_allclose(result.concentration, 3e6, rtol=1e-13)
    np.testing.assert_allclose(result.turbulent_flux, 0, atol=1e-9)
    assert (result.concentration.units, result.flux.units, result.burden.units) == ("m-3", "m-2 s-1", "m-2")


def test_a_sink_converges_to_the_hyperbolic_profile():
    errors = []
    for cells in (20, 40, 80):
        ends = {"bottom": Reflecting(), "top": FixedConcentration("1 kg/m^3")}
        result = Column(Grid.uniform("10 m", cells), Constant("4 m^2/s"), processes=[Sink("0.25 /s")], **ends).steady()
        errors.append(np.abs(result.concentration - np.cosh(result.z / 4) / np.cosh(2.5)).max())
        assert result.removal_flux == pytest.approx(-float(result.export_flux), rel=1e-12)
    assert np.log2(errors[0] / errors[2]) / 2 > 1.9


@pytest.mark.parametrize(
    ("source", "total"),
    [
        (Source("2 kg/m^2/s", "3.3 m"), 2),
        (Source("2 kg/m^2/s", "1 m", depth="4.5 m"), 2),
        (DistributedSource({"0 m": "3 kg/m^3/s", "4.1 m": "0 kg/m^3/s"}), 6.15),
    ],
)
def test_what_sources_emit_is_deposited(source, total):
    ends = {"bottom": Absorbing(), "top": InversionCap()}
    result = Column(Grid.uniform("10 m", 7), Constant("1 m^2/s"), "1 cm/s", processes=[source], **ends).steady()
    assert result.emission_flux == pytest.approx(total, rel=1e-13)
    assert result.deposition_flux == pytest.approx(total, rel=1e-13)


def test_entrainment_converges_though_mixing_vanishes_at_the_lid():
    def inflow(cells):
        return -float(
            Column(
                Grid.clustered("1 km", cells, ends="both", power=2),
                Nieuwstadt("0.4 m/s", "1 km"),
                bottom=Absorbing("1 mm"),
                top=InversionCap(),
                processes=[Entrainment("5 mm/s", "1 kg/m^3")],
            )
            .steady()
            .export_flux
        )

    coarse, middle, fine = map(inflow, (50, 200, 3200))
    assert abs(middle - fine) < abs(coarse - fine) / 6
    in_series = 1 / (1 / 0.005 + np.log(950 / 1e-3 * 1000 / 50) / 0.16)  # with the exchange at its mean height
    assert fine == pytest.approx(in_series, rel=0.01)


def test_a_gap_gives_nan_there_alone():
    u_star = xr.DataArray([[0.3, np.nan, 0.5], [0.3, 0.4, np.nan]], dims=["site", "time"], attrs={"units": "m/s"})
    for forcing in (u_star, u_star[0]):
        result = fog(GRIDS["three"]("0 m"), Log(forcing), 0).steady()
        np.testing.assert_allclose(result.deposition_flux, 2 * 0.4 * forcing / np.log(5001), rtol=1e-12)
        assert np.array_equal(result.concentration.isnull().all("z"), forcing.isnull())


def test_calm_air_without_settling_has_no_steady_state():
    u_star = xr.DataArray([0.3, 0.0], dims="time", attrs={"units": "m/s"})
    with pytest.warns(ColumnWarning, match="1 of 2 steady states"):
        result = fog(GRIDS["three"]("0 m"), Log(u_star), 0).steady()
    assert result.deposition_flux.isnull().values.tolist() == [False, True]


def test_the_shift_by_z0c_leaves_the_depth_in_place():
    closure = Nissanka("0.3 m/s", "30 m")
    ends = {"bottom": Absorbing("2 m"), "top": InversionCap()}
    column = Column(Grid.uniform("50 m", 5), closure, "1 cm/s", processes=[Source("1 kg/m^2/s", "5 m")], **ends)
    k = column.steady(heights=["0 m", "29.9 m", "30 m"]).diffusivity.values
    assert k[0] == pytest.approx(KAPPA_U * 2)
    assert k[1] > 0 == k[2]


def test_a_batch_equals_its_members():
    speeds, z0c = along("size", ["0 m/s", "1 cm/s", "1 m/s"]), along("surface", ["1 mm", "10 cm"])
    column = fog(GRIDS["stretched"]("0 m"), OnlyDiffusivity(), 0)
    batch = column.replace(settling=speeds, bottom=Absorbing(z0c)).steady()
    assert batch.concentration.dims == ("size", "surface", "z")
    for i, j in np.ndindex(3, 2):
        member = column.replace(settling=speeds[i], bottom=Absorbing(z0c[j])).steady()
        np.testing.assert_allclose(batch.concentration[i, j], member.concentration, rtol=1e-13)


@pytest.mark.parametrize("dim", ["site", "time"])
@pytest.mark.parametrize("closure", [Log, type("Integrated", (Log,), {"diffusivity": Log.diffusivity})])
def test_a_batch_too_large_for_one_call_of_its_closure(dim, closure):
    u_star = xr.DataArray(np.linspace(0.1, 1, 30_001), dims=dim, attrs={"units": "m/s"})
    result = fog(GRIDS["stretched"]("0 m"), closure(u_star), 0).steady(variables="deposition_flux")
    np.testing.assert_allclose(result.deposition_flux, 2 * 0.4 * u_star / np.log(5001), rtol=1e-7)
