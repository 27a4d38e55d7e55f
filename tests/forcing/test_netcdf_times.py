"""The ways in which synthetic NetCDF files give their times."""

import numpy as np
import pytest
import xarray as xr

from column import InputError

HOURS = {"units": "hours since 2020-01-01"}
EPOCH = ((), 1577836800, {"units": "seconds since 1970-1-1 0:00:00 0:00"})
SINGLE = np.float32(7300 + np.array([1, 2]) / 24)

WAYS = {
    "offsets without a date": {"base_time": EPOCH, "time_offset": ("n", [3600, 7200], {"units": "seconds"})},
    "offsets with a spelled date": {
        "base_time": EPOCH,
        "time_offset": ("n", [3600, 7200], {"units": "seconds since 1-Jan-2020,00:00:00 GMT"}),
    },
    "a zone without a sign": {"t": ("n", [1, 2], {"units": "hours since 2020-01-01 05:30:00 5:30"})},
    "beside a forecast's start": {
        "issued": ("n", [0, 0], HOURS | {"standard_name": "forecast_reference_time"}),
        "t": ("n", [1, 2], HOURS),
    },
    "for each station": {"t": (("station", "n"), [[1, 2], [1, 2]], HOURS)},
    "32 bits": {"t": ("n", SINGLE, {"units": "days since 2000-01-06"})},
    "32 bits without leap years": {"t": ("n", SINGLE, {"units": "days since 2000-01-01", "calendar": "noleap"})},
}


def series(variables):
    return xr.Dataset({"ustar": ("n", [0.3, 0.4], {"units": "m/s"})} | variables)


@pytest.mark.parametrize("way", WAYS)
def test_same_times(read, way):
    found = read(series(WAYS[way])).time.dt.strftime("%Y-%m-%d %H:%M:%S")
    assert found.values.tolist() == ["2020-01-01 01:00:00", "2020-01-01 02:00:00"]


def test_stations_with_their_own_times_are_refused(read):
    with pytest.raises(InputError, match="one time dimension"):
        read(series({"t": (("station", "n"), [[1, 2], [2, 3]], HOURS)}))
