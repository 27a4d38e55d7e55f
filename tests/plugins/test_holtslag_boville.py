import numpy as np
import pytest

from closures import HoltslagBoville
from column import along


@pytest.mark.parametrize(
    ("depth", "length", "height", "wanted"),
    [
        (600, -50, 30, 10.274),
        (600, -50, 200, 30.039),
        (600, -50, 60 - 1e-9, 25.421),  # either side of the jump
        (600, -50, 60, 16.424),
        (200, 100, 50, 0.96429),
        (200, 10, 50, 0.4 * 0.3 / (5 + 5) * 50 * 0.75**2),
        (200, np.inf, 50, 0.4 * 0.3 * 50 * 0.75**2),
        (200, -np.inf, 50, 0.4 * 0.3 * 50 * 0.75**2),
    ],
)
def test_worked_values(depth, length, height, wanted):
    closure = HoltslagBoville("0.3 m/s", f"{depth} m", f"{length} m")
    assert closure.at(f"{height} m").item() == pytest.approx(wanted, rel=5e-5)


def test_nothing_mixes_above_the_layer_or_in_calm_air():
    lengths = along("length", ["-50 m", "inf m", "50 m"])
    assert not HoltslagBoville("0.3 m/s", "600 m", lengths).at(["0 m", "600 m", "2 km"]).any()
    assert not HoltslagBoville("0 m/s", "600 m", lengths).at(["10 m", "300 m"]).any()


def test_the_neutral_resistance_is_the_exact_integral():
    s = np.array([1e-4, 0.05, 0.5, 0.999])
    exact = np.diff(np.log(s / (1 - s)) + 1 / (1 - s)) / (0.4 * 0.3)
    found = HoltslagBoville("0.3 m/s", "600 m").resistance(600 * s[:-1], 600 * s[1:])
    np.testing.assert_allclose(found, exact, rtol=1e-9)
