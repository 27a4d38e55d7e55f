"""Files as their producers saved them, against plain pandas and netCDF4 readings of the same files."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from real_files import real_file

from column import InputError
from column.files.forcing import prepare_forcing, read_forcing

ERA5 = "meteorology/57.75N12.0E-200301-sfc.nc"
EDDYPRO = "towers/eddypro_CH-FRU_full_output_2024-04-08T101558_adv.csv"


def data(name):
    return real_file(f"data/{name}")


@pytest.mark.parametrize(
    ("name", "skipped", "columns", "start"),
    [
        ("towers/US-UTE.csv", 0, ["USTAR", "MO_LENGTH", "H"], "2024-06-24 14:30"),
        ("towers/AMF_US-CRT_BASE_HH_2-5.csv", 2, ["USTAR", "MO_LENGTH", "H"], "2011-01-01 00:00"),
        (EDDYPRO, [0, 2], ["u*", "L", "H"], "2024-03-29 01:00"),
    ],
)
def test_towers(times, name, skipped, columns, start):
    met = read_forcing(data(name))
    raw = pd.read_csv(data(name), skiprows=skipped, na_values=[-9999])
    assert_allclose(met[["u_star", "obukhov_length", "sensible_heat_flux"]].to_dataframe(), raw[columns])
    assert times(met)[0] == start


def test_derived_length_agrees_with_eddypro(read):
    """EddyPro has its own constants and moist air, so a few percent are to be expected."""
    met = read(data(EDDYPRO).read_bytes().replace(b",L,", b",hidden,"))
    assert "Derived obukhov_length" in met.notes
    assert_allclose(met.obukhov_length, pd.read_csv(data(EDDYPRO), skiprows=[0, 2]).L, rtol=0.05)


def test_friction_velocity_over_the_sea_agrees_with_coare():
    columns = {
        "time": "none",
        "wind_speed": "u [m/s]",
        "air_temperature": "t [degC]",
        "sea_surface_temperature": "ts [degC]",
        "relative_humidity": "rh [%]",
        "air_pressure": "P [mb]",
    }
    met = read_forcing(data("marine/test_35_data.txt"), columns=columns, wind_height="16 m")
    coare = np.loadtxt(data("marine/test_35_output_py_082020.txt"))[:, 0]
    windy = met.wind_speed.values > 4
    assert windy.sum() == 32
    assert_allclose(met.u_star[windy], coare[windy], rtol=0.1)


def test_buoy():
    met = read_forcing(data("marine/46097h201908qc.txt"))
    raw = np.loadtxt(data("marine/46097h201908qc.txt"))
    assert_allclose(met.wind_speed, raw[:, 6])
    assert_allclose(met.sea_surface_temperature, raw[:, 14] + 273.15)
    assert (met.u_star > 0.005).all()


def test_airport():
    path = data("visibility/iem_asos_VOHY_2014-03.tsv")
    raw = pd.read_csv(path, sep="\t", skiprows=5, parse_dates=["valid"])
    assert_allclose(read_forcing(path).visibility.sel(time=raw.valid.values), raw.vsby * 1609.344)


@pytest.mark.parametrize(
    ("name", "ours", "theirs", "factor", "start"),
    [
        (ERA5, "sensible_heat_flux", "sshf", -1 / 3600, "2002-12-31 23:00"),
        ("meteorology/boundary_layer_height.nc", "boundary_layer_height", "blh", 1, "2015-01-01 00:00"),
        ("meteorology/sgp30ecorE14.b1.20190601.000000.cdf", "u_star", "ustar", 1, "2019-06-01 00:00"),
        ("visibility/sgpmetE13.b1.20190104.000000.cdf", "visibility", "pwd_mean_vis_1min", 1, "2019-01-03 23:59"),
        ("visibility/gucmetM1.b1.20230301.000000.cdf", "air_pressure", "atmos_pressure", 1e3, "2023-02-28 23:59"),
        ("gcm/tasmax_360day_test_file2.nc", "air_temperature", "tasmax", 1, "2005-12-01 00:00"),
    ],
)
def test_netcdf(times, name, ours, theirs, factor, start):
    met = read_forcing(data(name))
    with netCDF4.Dataset(data(name)) as raw:
        expected = raw[theirs][:].astype(float).filled(np.nan).squeeze() * factor
    assert_allclose(met[ours].transpose("time", ...), expected, rtol=1e-6)
    assert times(met)[0] == start


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("towers/FLX_CH-Cha_FLUXNET2015_FULLSET_HH_2005-2020_beta-3.csv", "USTAR.* is missing in every record"),
        ("marine/test_35_data.txt", "no time column"),
        ("marine/test_35_output_py_082020.txt", "no time column"),
        ("gcm/137levels.dat", "no time column"),
        ("gcm/ecrad_meridian.nc", "no time axis"),
        ("gcm/o3_AERmon_MPI-ESM1-2-LR_historical_r1i1p1f1_gn_185001.nc", "none of its variables"),
    ],
)
def test_files_that_cannot_drive_a_column(name, reason):
    with pytest.raises(InputError, match=reason):
        prepare_forcing(data(name), require=["u_star"])
