"""The closed inverse formulas, against runs of the model and against Hoppel's neutral solution."""

import numpy as np
import pytest

from boundary import DepositionVelocity, FixedConcentration, InversionCap
from cases.hoppel2007.filling import quasi_steady
from closures import MOST, CrossingTrajectories, Log
from column import (
    Column,
    ColumnWarning,
    Grid,
    InputError,
    Particle,
    Source,
    along,
    effective_source,
    move_deposition_velocity,
    source_from_eddy_flux,
)

SPEEDS = along("size", ["0 m/s", "0.1 cm/s", "1.25 cm/s", "5 cm/s"])
SURFACE = (SPEEDS + 0.002).assign_attrs(units="m/s")
NEUTRAL = {"closure": Log("0.4 m/s"), "settling": SPEEDS}


def recovered(closure, sensors):
    """The inferred source over the true one, after an hour in a layer of 1 km."""
    grid = Grid.stretched("1 km", 150, "1 cm", bottom="1 cm", through="0.2 m")
    model = Column(grid, closure, SPEEDS, bottom=DepositionVelocity(SURFACE), top=InversionCap())
    seen = model.replace(processes=[Source("1 / m^2 / s", "0.2 m")]).run("1 h", heights=sensors).squeeze("time")
    air = {"closure": closure, "settling": SPEEDS}
    velocity = move_deposition_velocity(SURFACE, from_height="1 cm", to_height="0.2 m", **air)
    return source_from_eddy_flux(
        seen.turbulent_flux,
        seen.concentration,
        height=seen.z,
        source_height="0.2 m",
        deposition_velocity=velocity,
        **air,
    )


@pytest.mark.parametrize("closure", [Log("0.4 m/s"), MOST("0.4 m/s", "-20 m")], ids=repr)
def test_equation_127_recovers_the_source_of_a_transient_run(closure):
    source = recovered(closure, ["2 m", "20 m"])
    assert source.units == "m-2 s-1"
    np.testing.assert_allclose(source.sel(z=2), 1, rtol=0.02)
    bias = (1 - source) / (source.z / 1000)
    assert 0.5 < bias.isel(size=0).min() <= bias.isel(size=0).max() < 2


def test_equations_127_and_131_agree_with_the_quasi_steady_solution():
    common = {"source_height": "0.2 m", "settling": SPEEDS, "deposition_velocity": SURFACE}
    exact = quasi_steady(
        "5 m",
        source="3 ug/m^2/s",
        reference_concentration="40 ug/m^3",
        reference_height="5 m",
        u_star="0.4 m/s",
        **common,
    ).turbulent_flux.squeeze(drop=True)
    common |= {"height": "5 m", "closure": Log("0.4 m/s")}
    np.testing.assert_allclose(effective_source("3 ug/m^2/s", "40 ug/m^3", **common), exact, rtol=1e-12)
    np.testing.assert_allclose(source_from_eddy_flux(exact, "40 ug/m^3", **common), 3e-9, rtol=1e-12)


def test_a_moved_velocity_is_that_of_the_steady_column_both_ways():
    air = {
        "closure": CrossingTrajectories(MOST("0.3 m/s", along("site", ["-10 m", "50 m"]))),
        "settling": Particle(diameter=along("diameter", ["0.1 um", "20 um"]), density="1500 kg/m^3"),
    }
    ends = {"bottom": DepositionVelocity("2 cm/s", height="3 m"), "top": FixedConcentration("1 / m^3")}
    result = Column(Grid.uniform("50 m", 5, bottom="1 m"), **air, **ends).steady(heights=["1 m", "3 m", "40 m"])
    moved = move_deposition_velocity("2 cm/s", from_height="3 m", to_height=["1 m", "3 m", "40 m"], **air)
    expected = (result.deposition_flux / result.concentration).rename(z="to_height")
    np.testing.assert_allclose(moved, expected.transpose(*moved.dims), rtol=1e-10)


def test_in_calm_air_only_settling_is_left():
    calm = {"closure": Log("0 m/s"), "settling": SPEEDS}
    np.testing.assert_array_equal(move_deposition_velocity(SURFACE, from_height="1 m", to_height="9 m", **calm), SPEEDS)
    heights = {"height": "2 m", "source_height": "1 m", "deposition_velocity": SURFACE}
    assert source_from_eddy_flux("1 / m^2 / s", "1 / m^3", **heights, **calm).isnull().all()


@pytest.mark.parametrize(
    ("velocity", "heights", "words"),
    [
        ("20 cm/s", ("10 m", "1 cm"), "at most 0.02316"),
        ("-1 cm/s", ("1 m", "2 m"), "negative"),
        ("1 cm/s", ("0 m", "2 m"), "from_height"),
    ],
)
def test_impossible_moves_are_refused(velocity, heights, words):
    with pytest.raises(InputError, match=words):
        move_deposition_velocity(velocity, from_height=heights[0], to_height=heights[1], **NEUTRAL)


def test_a_sensor_below_the_source_is_refused():
    with pytest.raises(InputError, match="below source_height"):
        effective_source("1/m^2/s", "1/m^3", height="1 m", source_height="2 m", deposition_velocity=SURFACE, **NEUTRAL)


@pytest.mark.parametrize("function", [source_from_eddy_flux, effective_source])
def test_a_velocity_without_settling_and_a_fill_value_are_noticed(function):
    layer = {"height": "2 m", "source_height": "0.2 m", "closure": Log("0.4 m/s"), "settling": "1.25 cm/s"}
    with pytest.warns(ColumnWarning, match="must include settling"):
        function("800 / m^2 / s", "2e4 / m^3", deposition_velocity="2 mm/s", **layer)
    with pytest.raises(InputError, match="concentration = -9999"):
        function("800 / m^2 / s", "-9999 / m^3", deposition_velocity="2 cm/s", **layer)
