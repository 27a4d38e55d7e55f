"""Bridging gaps, and cutting a forcing down to what a run needs."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

from column import InputError
from column.files.forcing import prepare_forcing

NAN = np.nan


def hourly(**variables):
    """A forcing from (values, unit) pairs. A second dimension is `site`."""
    forcing = xr.Dataset(
        {
            name: (("site", "time")[-np.ndim(values) :], values, {"units": unit})
            for name, (values, unit) in variables.items()
        }
    )
    return forcing.assign_coords(time=xr.date_range("2021-01-01", periods=forcing.sizes["time"], freq="h"))


def test_only_short_inner_gaps_are_bridged_and_flagged(read):
    values = [NAN, 0.1, NAN, NAN, 0.4, NAN, NAN, NAN, 0.8, NAN]
    text = "time,u_star [m/s]\n" + "".join(f"2021-01-01 0{h}:00,{u}\n" for h, u in enumerate(values))
    assert_allclose(read(text).u_star, values)
    met = read(text, fill_gaps="2 h")
    assert_allclose(met.u_star, [NAN, 0.1, 0.2, 0.3, 0.4, NAN, NAN, NAN, 0.8, NAN])
    assert np.flatnonzero(met.u_star_filled).tolist() == [2, 3]
    assert "Bridged 2 values of u_star in gaps of up to 2 h; 5 remain missing." in met.notes


def test_obukhov_length_passes_through_neutral():
    forcing = hourly(obukhov_length=([10, NAN, NAN, NAN, -10, NAN, np.inf], "m"))
    met = prepare_forcing(forcing, require=["obukhov_length"], fill_gaps="3 h")
    assert_allclose(1 / met.obukhov_length, [0.1, 0.05, 0, -0.05, -0.1, -0.05, 0], atol=1e-15)


def test_weather_codes_are_not_interpolated():
    met = prepare_forcing(hourly(weather_code=([0, NAN, 60], "1")), require=["weather_code"], fill_gaps="3 h")
    assert_allclose(met.weather_code, [0, NAN, 60])


def test_only_the_variables_in_use_decide_the_trim(times):
    forcing = hourly(
        u_star=([NAN, 10, NAN, 30, 40], "cm/s"),
        boundary_layer_height=([1, 1, 1, 1, NAN], "km"),
        obukhov_length=([NAN] * 5, "m"),
        wind_speed=([NAN, NAN, 3, NAN, NAN], "m/s"),
    )
    optional = ["boundary_layer_height", "obukhov_length", "visibility"]
    met = prepare_forcing(forcing, require=["u_star"], optional=optional, fill_gaps="1 h")
    assert set(met) == {"u_star", "u_star_filled", "boundary_layer_height", "boundary_layer_height_filled"}
    assert times(met) == ["2021-01-01 01:00", "2021-01-01 02:00", "2021-01-01 03:00"]
    assert_allclose(met.u_star, [0.1, 0.2, 0.3])
    assert "Trimmed 1 incomplete record from the start and 1 from the end" in met.notes
    assert prepare_forcing(forcing, require=["u_star"], trim=False).sizes["time"] == 5
    assert_allclose(forcing.u_star, [NAN, 10, NAN, 30, 40])


def test_earlier_flags_are_kept():
    forcing = hourly(u_star=([0.1, NAN, 0.3, NAN, NAN, 0.6], "m/s"))
    once = prepare_forcing(forcing, require=["u_star"], fill_gaps="1 h")
    twice = prepare_forcing(once, require=["u_star"], fill_gaps="2 h")
    assert np.flatnonzero(twice.u_star_filled).tolist() == [1, 3, 4]


def test_an_empty_column_does_not_trim_a_batch_away():
    forcing = hourly(u_star=([[NAN, 0.1, NAN, 0.3], [NAN] * 4], "m/s"))
    met = prepare_forcing(forcing, require=["u_star"], fill_gaps="1 h")
    assert_allclose(met.u_star, [[0.1, 0.2, 0.3], [NAN] * 3])


def test_refusals(read):
    met = read("TIMESTAMP_START,USTAR,TA\n202101010000,-9999,3\n")
    with pytest.raises(InputError, match=r"no valid value of u_star.*USTAR.*missing in every record"):
        prepare_forcing(met, require=["u_star"])
    apart = hourly(u_star=([0.1, NAN], "m/s"), obukhov_length=([NAN, 5], "m"))
    with pytest.raises(InputError, match="no time at which u_star, obukhov_length are all valid"):
        prepare_forcing(apart, require=["u_star", "obukhov_length"])
    with pytest.raises(InputError, match=r"wind_speed.* 99 .*0 to 95.*NaN"):
        prepare_forcing(hourly(wind_speed=([5, 99], "m/s")), require=["wind_speed"])
    with pytest.raises(InputError, match="unsorted"):
        prepare_forcing(apart.isel(time=[1, 0]), require=["u_star"])
