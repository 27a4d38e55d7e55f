"""The steady profiles carry the flux that they should, from the value that they should."""

import numpy as np
import pytest
from validation.calculus import derivative, si

from cases import kind1992, nissanka2018, taylor2021
from column import InputError, with_units

HEIGHTS = np.array([0.05, 0.7, 4, 30, 56, 58, 200, 510])
every_speed = pytest.mark.parametrize("settling", [0, 1e-12, 0.003, 0.08])


def fluxes(profile, diffusivity, settling, **parameters):
    """The turbulent and the settling flux of a profile, at the heights above."""

    def concentration(z):
        return profile(si(z, "m", "z"), settling=f"{settling} m/s", **parameters).values

    return -diffusivity * derivative(concentration, HEIGHTS, 2e-4), -settling * concentration(HEIGHTS)


@every_speed
@pytest.mark.parametrize("length", [np.inf, 20])
def test_taylor(settling, length):
    k = 0.12 * (HEIGHTS + 0.01) / (1 + 5 * (HEIGHTS + 0.01) / length)
    air = {"u_star": "0.3 m/s", "z0c": "1 cm", "obukhov_length": f"{length} m"}
    turbulent, falling = fluxes(taylor2021.concentration, k, settling, deposition_flux="2 kg m-2 s-1", **air)
    np.testing.assert_allclose(turbulent + falling, -2, rtol=1e-8)
    lifted, fallen = fluxes(taylor2021.zero_flux_concentration, k, settling, surface_concentration="3 m-3", **air)
    np.testing.assert_allclose(lifted, -fallen, atol=1e-10)

    air["settling"], z = f"{settling} m/s", si(HEIGHTS, "m", "z")
    np.testing.assert_allclose(taylor2021.turbulent_share(z, **air), -turbulent / 2, atol=1e-8)
    np.testing.assert_allclose(taylor2021.settling_share(z, **air), -falling / 2, rtol=1e-12)
    profile = taylor2021.concentration(z, deposition_flux="2 kg m-2 s-1", **air)
    np.testing.assert_allclose(taylor2021.deposition_velocity(z, **air) * profile, 2)
    assert profile.units == "kg m-3"
    assert taylor2021.concentration("0 m", deposition_flux="2 kg m-2 s-1", **air) == 0
    assert taylor2021.zero_flux_concentration("0 m", surface_concentration="3 m-3", **air) == 3


def test_the_textbook_velocities():
    air = {"u_star": "0.25 m/s", "settling": "1 cm/s", "z0c": f"{np.exp(-2)} m", "z0m": "1 m"}
    z = f"{np.exp(3)} m"  # Ra = 30 s/m and Rs = 20 s/m
    assert taylor2021.zhang_slinn_velocity(z, **air).item() == pytest.approx(0.01 + 1 / 50)
    assert taylor2021.seinfeld_pandis_velocity(z, **air).item() == pytest.approx(0.01 + 1 / 56)


REFERENCE = {
    "reference_concentration": "100 m-3",
    "reference_height": "1 m",
    "flux": "0.2 m-2 s-1",
    "u_star": "0.4 m/s",
}


@every_speed
def test_kind(settling):
    np.testing.assert_allclose(sum(fluxes(kind1992.concentration, 0.16 * HEIGHTS, settling, **REFERENCE)), 0.2, 1e-8)
    assert kind1992.concentration("1 m", settling=f"{settling} m/s", **REFERENCE) == 100


@every_speed
@pytest.mark.parametrize(("length", "reference"), [(np.inf, 1), (-20, 1), (-20, 100), (2000, 1)])
def test_nissanka(settling, length, reference):
    phi = (1 - 16 * HEIGHTS / length) ** -0.5 if length < 0 else 1 + 5 * HEIGHTS / length
    k = 0.16 * HEIGHTS / (1.3 * phi) * np.where(HEIGHTS < 57, 1, (1 - HEIGHTS / 570) ** 2 / 0.81)
    air = REFERENCE | {"reference_height": f"{reference} m", "obukhov_length": f"{length} m"}
    air |= {"boundary_layer_height": "570 m", "schmidt_number": 1.3}
    found = sum(fluxes(nissanka2018.concentration, k, settling, **air))
    np.testing.assert_allclose(found, 0.2 * (1 - HEIGHTS / 570), rtol=1e-6)
    heights = [f"{reference} m", "56.9999999 m", "57.0000001 m"]
    start, below, above = nissanka2018.concentration(heights, settling=f"{settling} m/s", **air).values
    assert start == pytest.approx(100, rel=1e-14)
    assert below == pytest.approx(above, rel=1e-7)


def test_a_gap_stays_a_gap():
    air = REFERENCE | {
        "u_star": ["0.4 m/s", "nan m/s"],
        "settling": "1 cm/s",
        "boundary_layer_height": "570 m",
    }
    assert nissanka2018.concentration("90 m", **air).isnull().values.tolist() == [False, True]


AIR = {"u_star": "0.3 m/s", "settling": "1 cm/s", "z0c": "1 cm"}
LAYER = REFERENCE | {"settling": "1 cm/s"}


@pytest.mark.parametrize(
    ("function", "z", "given", "message"),
    [
        (
            taylor2021.turbulent_share,
            "1 m",
            AIR | {"obukhov_length": "-20 m"},
            "-20 m: Taylor solves neutral",
        ),
        (taylor2021.turbulent_share, "1 m", AIR | {"obukhov_length": "0 m"}, "obukhov_length = 0 m"),
        (taylor2021.turbulent_share, "1 m", AIR | {"z0c": "0 m"}, "z0c = 0 m: give a finite value above"),
        (taylor2021.turbulent_share, "1 m", AIR | {"settling": "-1 cm/s"}, "settling = -0.01 m/s"),
        (taylor2021.turbulent_share, 1, AIR, "z = 1: a bare number"),
        (taylor2021.deposition_velocity, "0 m", AIR, "z = 0 m.*infinite"),
        (taylor2021.zhang_slinn_velocity, "5 cm", AIR | {"z0m": "10 cm"}, "above both z0c and z0m"),
        (taylor2021.seinfeld_pandis_velocity, "2 cm", AIR | {"z0m": "1 um"}, "resistance negative"),
        (kind1992.concentration, "0 m", LAYER, "z = 0 m.*vanishes"),
        (kind1992.concentration, "1 m", LAYER | {"flux": "1 kg m-2 s-1"}, "units disagree"),
        (nissanka2018.concentration, "1 km", LAYER | {"boundary_layer_height": "1 km"}, "z = 1000 m.*below"),
    ],
)
def test_bad_input(function, z, given, message):
    with pytest.raises(InputError, match=message):
        function(z, **given)


@pytest.mark.parametrize("returns", [{"load": "tracer m"}, {"load": "tracer m", "depth": "m"}])
def test_a_formula_may_return_several_variables(returns):
    @with_units(returns, z="m", concentration="tracer")
    def layer(z, concentration):
        return {"load": concentration * z, "depth": 1.0}

    found = layer(["1 m", "2 km"], "3 g/m^3")
    assert [array.units for array in found.values()] == ["kg m-2", "m"][: len(returns)]
    assert found["load"].sel(z=2000).item() == pytest.approx(6)
    assert all(array.dims == ("z",) for array in found.values())
