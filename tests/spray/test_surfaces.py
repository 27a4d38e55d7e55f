"""Surfaces by name: their formulas against separately worked values, and their joint with the column."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from real_files import real_file

from boundary import (
    Emerson2020,
    FixedConcentration,
    InversionCap,
    SlinnSlinn1980,
    Zhang2001,
    additive_velocity,
    constant_flux_velocity,
    seinfeld_pandis_velocity,
)
from closures import MOST, Log
from column import Column, Grid, InputError, Particle, SeaSalt, Source, along

FOREST = "evergreen needleleaf"


def stokes(*microns):
    return Particle(diameter=along("diameter", [f"{d} um" for d in microns]), density="1500 kg/m^3", drag="none")


def velocity(surface, particles, grid=None, closure=None):
    """The deposition velocity at 20 m in a steady column."""
    grid, closure = grid or Grid.uniform("50 m", 3), closure or Log("0.4 m/s")
    result = Column(grid, closure, particles, bottom=surface, top=FixedConcentration("1 / m^3")).steady(heights="20 m")
    return result.deposition_flux / result.concentration.squeeze("z")


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        (additive_velocity, [1 / 70, 0.014386, 0.024286, 0.11429]),
        (seinfeld_pandis_velocity, [1 / 70, 0.014365, 0.022500, 0.10588]),
        (constant_flux_velocity, [1 / 70, 0.014336, 0.019864, 0.10009]),
    ],
)
def test_the_three_combinations(form, expected):
    np.testing.assert_allclose(form("20 s/m", "50 s/m", ["0 m/s", "1e-4 m/s", "1 cm/s", "0.1 m/s"]), expected, 5e-5)
    assert form("0 s/m", "inf s/m", "1 cm/s") == 0.01
    with pytest.raises(InputError, match="surface_resistance"):
        form("20 s/m", "-1 s/m", "1 cm/s")


@pytest.mark.parametrize(
    ("scheme", "resistances", "velocities", "ocean"),
    [
        (Zhang2001, [227.75, 1403.4, 151.49], [4.0377e-3, 7.5498e-4, 1.0413e-2], 316.29),
        (Emerson2020, [722.79, 149.75, 26.819], [1.3476e-3, 5.9434e-3, 2.5941e-2], 372.17),
    ],
)
def test_worked_values(scheme, resistances, velocities, ocean):
    particles = stokes(0.1, 1, 10)
    resistance = scheme(FOREST).surface_resistance(particles, "0.4 m/s")
    np.testing.assert_allclose(resistance, resistances, rtol=5e-5)
    np.testing.assert_allclose(additive_velocity("20 s/m", resistance, particles.settling_speed), velocities, 5e-5)
    np.testing.assert_allclose(scheme("ocean").surface_resistance(stokes(10), "0.4 m/s"), ocean, rtol=5e-5)


def test_worked_values_of_slinn_and_slinn():
    published = SlinnSlinn1980(wind_speed_10m="10 m/s").two_layer_velocity(stokes(0.1, 1, 10), "0.36 m/s")
    np.testing.assert_allclose(published, [2.1637e-4, 9.6088e-5, 8.5115e-3], rtol=5e-5)
    neutral = SlinnSlinn1980().two_layer_velocity(stokes(0.1, 1, 10), "0.36012 m/s")  # Charnock's u* at 10 m/s
    np.testing.assert_allclose(neutral, published, rtol=3e-3)


def test_sea_salt_crosses_the_last_layer_at_its_wet_size():
    ambient, wet = (SeaSalt(dry_diameter="5 um", relative_humidity=humidity) for humidity in (0.6, 0.98))
    np.testing.assert_allclose(SlinnSlinn1980().surface_velocity(ambient, "0 m/s"), wet.settling_speed, rtol=1e-12)


@pytest.mark.parametrize(("scheme", "name"), [(Zhang2001, "GCOld"), (Emerson2020, "GCNew")])
def test_the_totals_of_emersons_figure_2(scheme, name):
    table = pd.read_csv(real_file("reference/emerson2020_fig2_curves.csv"))
    table = table.query("Process == 'Total' and Parametrization == @name")
    particles, published = stokes(*table.ParticleDiameter_um), table.DepositionVelocity_cms.to_numpy() / 100
    resistance = scheme(FOREST).surface_resistance(particles, "0.4 m/s")
    additive = additive_velocity("0 s/m", resistance, particles.settling_speed)
    assert len(table) > 15
    np.testing.assert_allclose(additive, published, rtol=0.15)
    ratio = scheme(FOREST).surface_velocity(particles, "0.4 m/s") / additive
    assert 0.77 < ratio.min() < 0.8 < ratio.max() < 1


@pytest.mark.parametrize("surface", [Zhang2001("grass", "winter"), Emerson2020(FOREST), SlinnSlinn1980()], ids=repr)
def test_the_deposition_velocity_does_not_depend_on_the_grid(surface):
    particles, closure = stokes(0.01, 0.3, 5, 40, 300), MOST("0.4 m/s", "-30 m")
    grids = Grid.uniform("50 m", 3), Grid.stretched("50 m", 300, "1 mm"), Grid.uniform("50 m", 4, bottom="5 m")
    coarse, *others = (velocity(surface, particles, grid, closure) for grid in grids)
    for other in others:
        np.testing.assert_allclose(other, coarse, rtol=1e-9)
    assert float(coarse[-1] / particles.settling_speed[-1]) == pytest.approx(1, rel=1e-9)


@pytest.mark.parametrize(("season", "z0"), [("midsummer", 0.1), ("winter", 0.02)])
def test_the_column_counts_each_resistance_and_settling_once(season, z0):
    surface, particles = Zhang2001("grass", season), stokes(0.1, 3, 30)
    total = np.log((20 + z0) / z0) / (0.4 * 0.4) + surface.surface_resistance(particles, "0.4 m/s")
    w = particles.settling_speed
    np.testing.assert_allclose(velocity(surface, particles), w / -np.expm1(-w * total), rtol=1e-10)


def test_seasons_and_wetness_change_the_resistance():
    def resistance(*args, **changes):
        return Zhang2001(*args, **changes).surface_resistance(stokes(10), "0.4 m/s").item()

    assert resistance("grass", "winter") == resistance("grass", collector_radius="5 mm") > resistance("grass")
    assert resistance(FOREST, wet_fraction=1) == pytest.approx(151.49 * np.exp(-np.sqrt(0.093412)), rel=5e-5)


@pytest.mark.parametrize("surface", [Zhang2001("ocean"), Emerson2020("grass"), SlinnSlinn1980()], ids=repr)
def test_a_source_over_a_surface_is_reported_apart_even_through_a_calm(surface):
    u_star = xr.DataArray([0.3, 0.0], {"time": along("time", ["0 h", "1 h"])}, attrs={"units": "m/s"})
    model = Column(Grid.stretched("50 m", 10, "0.1 m"), Log(u_star), stokes(10), bottom=surface, top=InversionCap())
    end = model.replace(processes=[Source("1 / m^2 / s", "1 m")]).run().isel(time=-1, diameter=0)
    assert float(end.emitted) == pytest.approx(7200)
    assert 0 < end.deposited < end.emitted
    assert float(end.burden + end.deposited) == pytest.approx(7200, rel=1e-11)
    assert float(end.deposition_flux) == pytest.approx(float(end.settling_speed * end.concentration[0]))


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda: Zhang2001("gras"), "Did you mean 'grass'"),
        (lambda: velocity(Zhang2001("urban"), stokes(1)), "z0="),
        (lambda: velocity(Zhang2001("grass"), "1 cm/s"), "needs kinematic_viscosity"),
        (lambda: Zhang2001("grass").surface_resistance(stokes(1)), "needs u_star"),
    ],
)
def test_mistakes_name_their_mend(mistake, words):
    with pytest.raises(InputError, match=words):
        mistake()


def test_a_calm_anemometer_over_water_is_weather():
    u_star = along("record", ["0 m/s", "0.02 m/s"])
    calm, unknown = (
        SlinnSlinn1980(wind_speed_10m=wind).surface_velocity(stokes(1), u_star) for wind in ("0 m/s", None)
    )
    np.testing.assert_allclose(calm, unknown, equal_nan=False)
