"""What is worked out where a file lacks it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from column import ColumnWarning


@pytest.fixture
def derive(read):
    """The forcing from columns of SI values, such as `wind_speed=([5, 10], "m/s")`."""

    def from_columns(options=None, **columns):
        values = np.column_stack([array.ravel() for array in np.broadcast_arrays(*(v for v, _ in columns.values()))])
        header = ",".join(f"{name} [{unit}]" for name, (_, unit) in columns.items())
        rows = [f"{np.datetime64('2021-01-01') + day},{','.join(map(str, row))}" for day, row in enumerate(values)]
        return read("\n".join([f"date,{header}", *rows]), **(options or {}))

    return from_columns


@pytest.fixture
def sea(derive):
    def over_sea_at_15_degrees(wind, warmth, humidity=0.98, **options):
        return derive(
            {"wind_height": "10 m"} | options,
            wind_speed=(wind, "m/s"),
            air_temperature=(15 + np.asarray(warmth), "degC"),
            sea_surface_temperature=(15, "degC"),
            relative_humidity=(humidity, "fraction"),
        )

    return over_sea_at_15_degrees


def test_obukhov_length_from_the_heat_flux(derive):
    met = derive(
        u_star=([0.4, 0.1, 0.4, 0, np.nan], "m/s"),
        sensible_heat_flux=([200, -20, 0, 50, 50], "W/m2"),
        air_temperature=(300, "K"),
        air_pressure=(86115, "Pa"),  # for a density of 1 kg m-3
    )
    # −ρ cp T u*³ / (κ g H) = −1004.67 × 300 × 0.064 / (0.4 × 9.81 × 200), and likewise.
    assert_allclose(met.obukhov_length[:2], [-24.579, 3.8405], rtol=1e-4)
    assert np.isinf(met.obukhov_length[2:4]).all()
    assert met.obukhov_length[4].isnull()
    assert "Derived obukhov_length" in met.notes


def test_an_assumed_pressure_is_noted_and_not_returned(derive):
    met = derive(u_star=([0.4], "m/s"), sensible_heat_flux=(200, "W/m2"))
    assert "Assumed air_pressure = 101325 Pa" in met.notes
    assert "air_pressure" not in met


def test_the_files_own_length_stands(derive):
    met = derive(u_star=([0.4], "m/s"), sensible_heat_flux=(200, "W/m2"), obukhov_length=(-7, "m"))
    assert met.obukhov_length.item() == -7


def test_friction_velocity_from_the_stress(derive):
    met = derive(
        eastward_stress=([0.15], "N/m2"),
        northward_stress=(-0.2, "N/m2"),
        air_temperature=(300, "K"),
        air_pressure=(86115, "Pa"),
    )
    assert_allclose(met.u_star, 0.5)


@pytest.mark.parametrize(
    "humidity",
    [
        {"dew_point": (10, "degC")},
        {"vapour_pressure_deficit": (11.11, "hPa")},
        {"specific_humidity": (7.674, "g/kg")},
        {"vapour_mixing_ratio": (7.733, "g/kg")},
    ],
)
def test_relative_humidity(derive, humidity):
    """Tables give 12.28 hPa of saturated vapour at 10 °C, and 23.39 hPa at 20 °C."""
    met = derive(air_temperature=([20], "degC"), air_pressure=(1000, "hPa"), **humidity)
    assert_allclose(met.relative_humidity, 12.28 / 23.39, rtol=2e-3)


def test_neutral_sea_obeys_the_log_law_with_coare_roughness(sea):
    wind = np.array([5.0, 10, 18])
    u_star = sea(wind, -0.0976, humidity=0.986).u_star.values  # air as buoyant as at the surface
    roughness = (0.0017 * wind - 0.005) * u_star**2 / 9.81 + 0.11 * 1.5e-5 / u_star
    assert_allclose(u_star / 0.4 * np.log(10 / roughness), np.hypot(wind, 0.5), rtol=1e-3)


def test_stability_over_the_sea(sea):
    met = sea(6, [-3, -0.1, 3])
    assert met.u_star[0] > met.u_star[1] > met.u_star[2]
    assert met.obukhov_length[0] < 0 < met.obukhov_length[2]
    assert met.sensible_heat_flux[0] > 0 > met.sensible_heat_flux[2]


def test_evaporation_alone_destabilises(sea):
    met = sea([5], 0.2, humidity=0.4)
    assert met.sensible_heat_flux < 0
    assert met.obukhov_length < 0


def test_a_lower_anemometer_means_more_stress(sea):
    low, high = (sea([8], 0, wind_height=height).u_star.item() for height in ("4 m", "16 m"))
    assert low / high == pytest.approx(np.log(16 / 8e-5) / np.log(4 / 8e-5), rel=0.05)


@pytest.mark.parametrize("thermometer", ["10 m", "2 m"])
def test_light_stable_winds_do_not_collapse(sea, thermometer):
    wind, warmth = np.meshgrid([0, 0.3, 1, 2, 4, 30], [-20, -2, 2, 8, 20])
    met = sea(wind, warmth, humidity=0.8, temperature_height=thermometer)
    assert (met.u_star > 0.005).all()
    assert (10 / met.obukhov_length <= 10).all()


def test_a_wind_that_no_sea_can_carry_is_reported(sea):
    with pytest.warns(ColumnWarning, match="fails for 1 record"):
        met = sea([5, 50], 0, wind_height="1 m")
    assert met.u_star.isnull().values.tolist() == [False, True]
