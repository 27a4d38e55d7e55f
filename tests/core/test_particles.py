"""Settling speeds against values worked out by hand, and against measurements."""

import numpy as np
import pytest

from column import Particle, along

WATER = {"density": "1000 kg/m^3"}


@pytest.mark.parametrize(
    ("drag", "microns", "speeds"),
    [
        ("none", [0.1, 1, 10, 100], [8.5934e-7, 3.4970e-5, 3.0546e-3, 0.30103]),
        ("schiller-naumann", [50, 100, 200, 500, 1000], [0.071397, 0.24846, 0.70799, 2.0286, 3.8638]),
        ("beard", [1, 50, 100, 200, 500, 1000], [3.4970e-5, 0.072585, 0.25031, 0.69558, 2.0209, 4.0123]),
    ],
)
def test_worked_speeds(drag, microns, speeds):
    diameter = along("diameter", [f"{size} um" for size in microns])
    np.testing.assert_allclose(Particle(diameter=diameter, drag=drag, **WATER).settling_speed, speeds, rtol=1e-4)


def test_drops_fall_as_gunn_and_kinzer_measured():
    diameter = along("diameter", ["0.1 mm", "0.2 mm", "0.5 mm", "1 mm"])
    np.testing.assert_allclose(Particle(diameter=diameter, **WATER).settling_speed, [0.27, 0.72, 2.06, 4.03], rtol=0.1)


def test_a_radius_is_half_a_diameter():
    assert Particle(radius="5 um", **WATER).settling_speed == Particle(diameter="10 um", **WATER).settling_speed


def test_thin_cold_air():
    air = {"air_temperature": "280 K", "air_pressure": "850 hPa"}
    knudsen = 2 * 7.3145e-8 / 1e-6
    stokes = 1000 * 1e-12 * 9.81 * (1 + knudsen * (1.257 + 0.4 * np.exp(-1.1 / knudsen))) / (18 * 1.7498e-5)
    assert Particle(diameter="1 um", **WATER, **air).settling_speed == pytest.approx(stokes, rel=1e-4)
