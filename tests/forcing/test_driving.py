"""A forcing, as it is read, drives a column and can be saved."""

import numpy as np
import pytest
import xarray as xr
from cf import assert_cf
from numpy.testing import assert_allclose

from boundary import Absorbing, FixedConcentration
from closures import Log
from column import Column, Grid, read_forcing, write_netcdf

U_STAR = np.array([[0.1, np.nan, 0.3], [0.2, 0.4, 0.6]])


def grid_file(calendar):
    """Three synthetic days from 28 February, at two latitudes."""
    return xr.Dataset(
        {"ustar": (("lat", "time"), U_STAR, {"units": "m/s"})},
        {"lat": [50.0, 51], "time": ("time", [0, 1, 2], {"units": "days since 2020-02-28", "calendar": calendar})},
    )


@pytest.mark.parametrize(("calendar", "days"), [("noleap", [28, 1, 2, 3]), ("360_day", [28, 29, 30, 1])])
def test_a_grid_drives_a_batch_in_its_own_calendar(read, calendar, days):
    met = read(grid_file(calendar), fill_gaps="1 d")
    grid, ends = Grid.uniform(top="1 m", cells=4), {"bottom": Absorbing("1 cm"), "top": FixedConcentration("1 kg/m^3")}
    column = Column(grid, Log(met.u_star), **ends)
    expected = 0.4 * np.nan_to_num(U_STAR, nan=0.2) / np.log(101)  # the log law's transfer velocity
    assert_allclose(column.steady().deposition_flux, expected)
    result = column.run()
    assert_allclose(result.deposition_flux[:, 1:], expected, rtol=1e-3)
    assert result.time.dt.calendar == calendar
    assert result.time.dt.day.values.tolist() == days


def test_a_saved_forcing_is_cf_and_reads_back(read, tmp_path):
    met = read(grid_file("360_day"), fill_gaps="1 d")
    write_netcdf(met, tmp_path / "saved.nc")
    assert_cf(tmp_path / "saved.nc")
    xr.testing.assert_equal(read_forcing(tmp_path / "saved.nc").u_star, met.u_star)
