"""Eddy covariance on synthetic records whose flux is known, and the monthly comparison."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from cases.klemm2005 import compare_monthly, eddy_covariance
from column import ColumnWarning, InputError

DIAMETERS, NUMBERS = np.array([6e-6, 12e-6, 24e-6]), np.array([200e6, 100e6, 8e6])
WATER = NUMBERS * np.pi / 6 * 1000 * DIAMETERS**3
FLOW, RATE, SAMPLES = 1e-6, 5, 1500  # m³/s, Hz, and samples in an interval of five minutes
OPTIONS = {"sample_flow": f"{FLOW} m^3/s", "u_star": "0.4 m/s", "interval": "5 min"}


def labelled(wind, numbers):
    time = pd.date_range("2001-10-28", periods=len(wind), freq=f"{1000 // RATE}ms")
    coords = {"time": time, "diameter": ("diameter", DIAMETERS * 1e6, {"units": "um"})}
    return (
        xr.DataArray(wind, {"time": time}, attrs={"units": "m/s"}),
        xr.DataArray(numbers / 1e6, coords, ("time", "diameter"), attrs={"units": "cm-3"}),
    )


def exact_record(intervals):
    """Downdraughts of 0.5 m/s bring a fifth more droplets: the flux toward the ground is 0.05 m/s × the water."""
    wave = np.sin(2 * np.pi * np.arange(intervals * SAMPLES) / 50)
    return 0.5 * wave, NUMBERS * (1 - 0.2 * wave[:, None])


def measured(wind, numbers, random):
    volume = FLOW / RATE
    return labelled(wind + random.normal(0, 0.05, len(wind)), random.poisson(numbers * volume) / volume)


def test_the_equations_on_an_exact_record():
    result = eddy_covariance(*labelled(*exact_record(1)), **OPTIONS, air_temperature="293.15 K").isel(time=0)
    sedimentation = WATER @ (9.81 * DIAMETERS**2 * (1000 - 1.204) / (18 * 1.8134e-5))
    counting = np.linalg.norm(0.5 / np.sqrt(2) * WATER / np.sqrt(NUMBERS * FLOW * 300))
    anemometer = 0.05 * WATER.sum() * np.sqrt(1.02 / (RATE * 300))
    expected = {
        "turbulent_deposition": 0.05 * WATER.sum(),
        "sedimentation": sedimentation,
        "deposition_flux": 0.05 * WATER.sum() + sedimentation,
        "counting_uncertainty": counting,
        "wind_uncertainty": anemometer,
        "uncertainty": np.hypot(counting, anemometer),
    }
    assert {name: float(result[name]) for name in expected} == pytest.approx(expected, rel=1e-4)


def test_noisy_instruments_recover_the_flux_within_the_stated_uncertainty():
    result = eddy_covariance(*measured(*exact_record(200), np.random.default_rng(1)), **OPTIONS)
    error = result.turbulent_deposition - 0.05 * WATER.sum()
    assert (abs(error) < 1.96 * result.uncertainty).mean() >= 0.95
    assert abs(error.mean()) < 1.96 * result.uncertainty.mean() / np.sqrt(200)
    # Eq. 10 counts the mean water too, so it errs on the safe side; Eq. 9 is the scatter itself.
    assert float((error / result.counting_uncertainty).std()) == pytest.approx(1, abs=0.15)


def test_random_eddies_scatter_by_the_sampling_uncertainty():
    random = np.random.default_rng(2)
    gusts, other = random.normal(size=(2, 40 * SAMPLES)).repeat(5, axis=1)  # each eddy lasts a second
    numbers = NUMBERS * (1 - 0.1 * gusts + 0.1 * other)[:, None]
    result = eddy_covariance(*measured(0.5 * gusts, numbers, random), **OPTIONS)
    scaled = (result.turbulent_deposition - 0.05 * WATER.sum()) / result.sampling_uncertainty
    assert float(np.sqrt((scaled**2).mean())) == pytest.approx(1, abs=0.15)


def test_screens_leave_gaps_and_clear_air_is_zero():
    wind, numbers = (array.reshape(7, SAMPLES, -1) for array in exact_record(7))
    trend = np.linspace(-1, 1, SAMPLES)[:, None]
    wind[1] += 0.5 * trend
    numbers[1] *= 1 - 0.5 * trend
    wind[3, :200], wind[0, :50], numbers[5] = np.nan, np.nan, 0
    wind, numbers = labelled(wind.ravel(), numbers.reshape(-1, 3))
    kept = np.arange(7 * SAMPLES) // SAMPLES != 4
    u_star = xr.DataArray([0.4, 0.4, 0.05, 0.4, 0.4, 0.05], {"time": wind.time[:-SAMPLES:SAMPLES]}, attrs=wind.attrs)
    result = eddy_covariance(wind[kept], numbers[kept], **OPTIONS | {"u_star": u_star})
    assert result.quality.values.tolist() == [0, 3, 2, 1, 1, 0, 2]
    nan = np.nan
    np.testing.assert_allclose(result.turbulent_deposition / WATER.sum(), [0.05, nan, nan, nan, nan, 0, nan])
    with pytest.warns(ColumnWarning, match="No interval passes"):
        eddy_covariance(wind[:100], numbers[:100], **OPTIONS)


@pytest.mark.parametrize(
    ("change", "options", "words"),
    [
        (lambda wind, drops: (wind[1:], drops), {}, "same dates"),
        (lambda wind, drops: (wind.values, drops), {}, "over time alone"),
        (lambda wind, drops: (wind, -drops), {}, "negative|unit"),
        (lambda wind, drops: (wind[::100], drops[::100]), {}, "Give fast data"),
        (lambda wind, drops: (wind, drops), {"sample_flow": "0 m^3/s"}, "sample_flow"),
    ],
)
def test_bad_input(change, options, words):
    with pytest.raises(InputError, match=words):
        eddy_covariance(*change(*labelled(*exact_record(1))), **OPTIONS | options)


def fluxes(values, step="30min", **others):
    time = pd.date_range("2001-10-31 22:30", periods=len(values), freq=step)
    variables = {"deposition_flux": values, "uncertainty": [0.1] * len(values)}
    variables = {name: ("time", np.array(x) / 1800, {"units": "kg m-2 s-1"}) for name, x in variables.items()}
    duration = np.full(len(values), pd.Timedelta(step).total_seconds())
    return xr.Dataset(variables | {"duration": ("time", duration), **others}, {"time": time})


def test_monthly_comparison_uses_only_what_both_have():
    model = fluxes([1, 2, 50, np.nan, 4, 6], error_factor=1.1)
    result = compare_monthly(model, fluxes([1.2, 1.9, np.nan, 50, 2, 3, 70]))
    np.testing.assert_allclose(result.modelled, [3, 10])
    np.testing.assert_allclose(result.measured, [3.1, 5])
    np.testing.assert_allclose(result.measured_upper - result.measured, 1.96 * 0.1 * np.sqrt(2))
    np.testing.assert_allclose(result.deviation, [3 / 3.1 - 1, 1])
    np.testing.assert_allclose(result.coverage, [2 / (31 * 48), 2 / (30 * 48)])
    assert result.overlap.values.tolist() == [1, 0]
    assert float(result.total_deviation) == pytest.approx(13 / 8.1 - 1)
    pairs = [1, 2, 4, 6], [1.2, 1.9, 2, 3]
    assert float(result.slope) == pytest.approx(np.polyfit(*pairs, 1)[0])
    assert float(result.r_squared) == pytest.approx(np.corrcoef(*pairs)[0, 1] ** 2)
    with pytest.raises(InputError, match="same start and length"):
        compare_monthly(model, fluxes([1, 2], "1h"))
    with pytest.raises(InputError, match="model has no error_factor"):
        compare_monthly(fluxes([1, 2]), model)


def test_monthly_limits_allow_for_the_sampling_of_eddies():
    measurement = fluxes([1, 2])
    measurement["sampling_uncertainty"] = measurement.uncertainty.copy(data=np.array([0.05, 0.7]) / 1800)
    result = compare_monthly(fluxes([1, 2], error_factor=1.1), measurement)
    np.testing.assert_allclose(result.measured_upper - result.measured, 1.96 * np.hypot(0.1, 0.7))
