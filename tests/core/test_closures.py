"""Each closure's K against values worked out apart from it, and its resistance against SciPy's quadrature."""

from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad

from boundary import Absorbing, FixedConcentration
from closures import MOST, Background, Constant, CrossingTrajectories, Log, Nieuwstadt, Nissanka, Tabulated
from column import Column, Grid, along

FAMILIES = ("dyer", "beljaars-holtslag", "cheng-brutsaert", "grachev")


@pytest.mark.parametrize(
    ("family", "x", "phi"),
    [
        ("dyer", -1, 0.24254),
        ("grachev", -0.1, 0.62017),
        ("dyer", 0.5, 3.5),
        ("beljaars-holtslag", 1, 4.9453),
        ("Beljaars Holtslag", 10, 29.192),
        ("cheng-brutsaert", 0.1, 1.8090),
        ("cheng-brutsaert", 10, 6.0982),
        ("grachev", 0.1, 1.4198),
        ("grachev", 10, 5.1985),
    ],
)
def test_stability_functions(family, x, phi):
    k = MOST("0.5 m/s", f"{10 / x} m", stability=family).at("10 m").item()
    assert k == pytest.approx(2 / phi, rel=5e-5)


@pytest.mark.parametrize(
    ("closure", "expected"),
    [
        (Constant("3 m^2/s"), [3, 3, 3]),
        (Log("0.5 m/s", schmidt_number=2), [0.5, 5.5, 12]),
        (Nieuwstadt("0.5 m/s", "100 m"), [0.95, 4.95, 0]),
        (Nissanka("0.5 m/s", "100 m"), [1, 2.75, 0]),
        (Nissanka("0.5 m/s", "100 m", "25 m"), [0.5, 2.75 / 12, 0]),
        (Tabulated({"10 m": "1 m^2/s", "100 m": "10 m^2/s"}), [1, 5.5, 10]),
        (Background(Nieuwstadt("0.5 m/s", "100 m"), "0.1 m^2/s"), [1.05, 5.05, 0.1]),
        (CrossingTrajectories(Log("0.5 m/s"), settling_speed="0.25 m/s"), 0.92848 * np.array([1, 11, 24])),
    ],
    ids=repr,
)
def test_diffusivity(closure, expected):
    np.testing.assert_allclose(closure.at(["5 m", "55 m", "120 m"]), expected, rtol=1e-5)


CLOSURES = [
    Nieuwstadt("0.3 m/s", "100 m", schmidt_number=0.8),
    *(MOST("0.3 m/s", "7 m", stability=family) for family in FAMILIES),
    MOST("0.3 m/s", "-7 m", schmidt_number=1.3),
    MOST("0.3 m/s", "0.01 m"),
    *(Nissanka("0.3 m/s", "100 m", length) for length in ("-0.01 m", "-30 m", "inf m", "1e9 m", "30 m")),
    Nissanka("0.3 m/s", "100 m", "30 m", stability="grachev"),
    Tabulated({"0 m": "0.1 m^2/s", "10 m": "9 m^2/s", "50 m": "1 m^2/s"}),
    Background(Nissanka("0.3 m/s", "50 m", "-30 m"), "0.01 m^2/s"),
]


@pytest.mark.parametrize("closure", CLOSURES, ids=repr)
def test_resistance_is_the_integral_of_one_over_k(closure):
    heights = [1e-3, 1.001e-3, 0.5, 9, 10, 50, 60, 99]
    pieces = [quad(lambda z: 1 / closure.diffusivity(z).item(), *ends, epsrel=1e-11)[0] for ends in pairwise(heights)]
    totals = closure.resistance(np.full(7, 1e-3), np.array(heights[1:]))
    np.testing.assert_allclose(totals, np.cumsum(pieces), rtol=1e-8)


def test_crossing_trajectories_takes_each_speed_from_the_column():
    speeds = along("size", ["0 m/s", "5 cm/s", "50 cm/s"])
    ends = {"bottom": Absorbing("1 cm"), "top": FixedConcentration("1 kg/m^3")}
    result = Column(Grid.uniform("10 m", 2), CrossingTrajectories(Log("0.5 m/s")), speeds, **ends).steady()
    np.testing.assert_allclose(result.diffusivity[:, -1] / (0.2 * 10.01), [1, 0.99682, 0.78087], rtol=1e-5)
