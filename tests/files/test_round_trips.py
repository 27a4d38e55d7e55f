"""Every kind of Dataset passes the CF checker once written, and comes back as it was."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cf import assert_cf

from boundary import Fallout, InversionCap
from closures import MOST, Background
from column import Column, Grid, SizeBins, Source, along, read_forcing, read_netcdf, write_netcdf, write_zarr

STAMPS = ("title", "history", "Conventions", "aerocolumn_version", "format_version")


def model(u_star="0.3 m/s", length="-50 m", height="3 m", settling="1 cm/s"):
    return Column(
        Grid.stretched("100 m", 6, "2 m"),
        Background(MOST(u_star, length), "0.01 m2/s"),
        settling,
        bottom=Fallout(),
        top=InversionCap(),
        processes=[Source("1e-9 kg m-2 s-1", height)],
    )


def over(units="m s-1", values=(0.2, 0.4, 0.3), **coords):
    ((dim, labels),) = coords.items()
    return xr.DataArray(list(values), dims=dim, coords=None if labels is None else coords, attrs={"units": units})


def dates(calendar):
    return xr.date_range("2001-02-28T23", periods=3, freq="h", calendar=calendar, use_cftime=True)


HOURS = pd.date_range("2024-06-01", periods=3, freq="h")
NEUTRAL = over("m", (np.inf, -np.inf, 9), time=HOURS)
TIMES = ["0 s", "0.1 s", "1 h"]


def gridded():
    coords = {
        "latitude": ("latitude", [52.0, 51.0], {"units": "degrees_north"}),
        "longitude": ("longitude", [5.0, 6.0], {"units": "degrees_east"}),
    }
    u_star = xr.DataArray([[1.0, 1.1], [1.2, 1.3]], coords) * over(time=HOURS)
    return model(u_star.assign_attrs(units="m/s")).run()


def binned():
    bins = SizeBins(dry_diameter=["1 um", "8 um"], count=3)
    return model(settling=(bins.diameter * 1e3).assign_attrs(units="m/s")).steady()


def matrix():
    height = {"units": "m", "standard_name": "height", "positive": "up"}
    coords = {name: (name, [1.0, 2.0], height) for name in ("z_from", "z_to")}
    return xr.Dataset({"probability": (("z_from", "z_to"), np.eye(2), {"units": "1"})}, coords)


def oddments():
    return xr.Dataset(
        {
            "converged": ((), True),
            "best fit": ("parameter", [1.0, np.nan], {"units": "1", "fixed": False}),
            "label": ((), "première"),
            "count": ("parameter", np.array([1, 2**60])),
            "when": ("parameter", np.array(["2024-06-01T01:02:03.000004", "NaT"], "datetime64[us]")),
            "lasted": ("parameter", np.array([1500, 2], "timedelta64[ms]")),
        },
        {"parameter": ["z0c", "µ"]},
        {"options": {"a": 1}, "names": ["a", "b"], "comment": "", "ok": True, "closure.k": 1.5},
    )


DATASETS = {
    "steady": lambda: model().steady(),
    "undated": lambda: model().run(TIMES),
    "dated": lambda: model(over(time=HOURS)).run(),
    "sub-second": lambda: model(over(time=HOURS)).run(["1 us", "0.1 s", "7199.999999 s"]),
    "noleap": lambda: model(over(time=dates("noleap"))).run(["0.25 s", "2 h"]),
    "360_day": lambda: model(over(time=dates("360_day"))).run(),
    "one date": lambda: model(over(time=dates("standard"))).run().isel(time=1),
    "durations": lambda: model(over(time=HOURS - HOURS[0])).steady(),
    "gaps and neutral": lambda: model(over(values=(0.2, np.nan, 0), time=HOURS), NEUTRAL).steady(),
    "unlabelled time": lambda: model(over(time=None)).steady(),
    "named sites": lambda: model(over(site=["Åre", "b", "a long name"])).run(TIMES),
    "unlabelled members": lambda: model(over(member=None)).run(TIMES),
    "unsorted labels": lambda: model(over(member=[3, 1, 2])).run(TIMES, heights=["9 m", "2 m", "5 m"]),
    "batch over height": lambda: model(height=along("height", ["3 m", "9 m"])).run(TIMES),
    "batch over pressure": lambda: model(over(p=("p", [1e5, 9e4, 8e4], {"units": "Pa"}))).run(TIMES),
    "gridded": gridded,
    "stacked": lambda: gridded().stack(point=("latitude", "longitude")),
    "one point": lambda: gridded().isel(latitude=0, longitude=1, z=2, z_face=0, time=-1),
    "transposed": lambda: model().run(TIMES).transpose(),
    "reduced": lambda: model().run(TIMES)[["concentration"]].mean("time"),
    "size bins": binned,
    "one bin": lambda: binned().isel(diameter=0),
    "matrix": matrix,
    "oddments": oddments,
}


def assert_same(read, written):
    read, written = read.copy(), written.copy()
    for data in (read, written):
        data.attrs = {key: value for key, value in data.attrs.items() if key not in STAMPS}
    xr.testing.assert_identical(read, written)
    assert {name: found.dtype.kind for name, found in read.items()} == {
        name: found.dtype.kind for name, found in written.items()
    }


def lean(kind):
    """One variable of each shape: the checker's time grows with the square of their number."""
    dataset = DATASETS[kind]()
    alike = [name for name in dataset if name.endswith(("_flux", "ted", "removed", "residual", "diffusivity"))]
    return dataset if kind in ("steady", "dated") else dataset.drop_vars(alike)


@pytest.mark.parametrize("kind", DATASETS)
def test_netcdf_is_cf_and_comes_back(kind, tmp_path):
    dataset = lean(kind)
    before = dataset.copy(deep=True)
    write_netcdf(dataset, tmp_path / "a.nc")
    xr.testing.assert_identical(dataset, before)
    assert_cf(tmp_path / "a.nc")
    assert_same(read_netcdf(tmp_path / "a.nc"), before)


@pytest.mark.parametrize("kind", ["undated", "360_day", "named sites", "stacked", "oddments"])
def test_zarr_comes_back(kind, tmp_path):
    write_zarr(dataset := lean(kind), tmp_path / "a.zarr")
    assert_same(read_netcdf(tmp_path / "a.zarr"), dataset)


def test_forcing_with_its_flags(tmp_path):
    rows = ["TIMESTAMP_START,USTAR,TA,H", "202406010000,0.3,10,0", "202406010030,-9999,11,5", "202406010100,0.2,12,9"]
    (tmp_path / "tower.csv").write_text("\n".join(rows))
    write_netcdf(forcing := read_forcing(tmp_path / "tower.csv", fill_gaps="1 h"), tmp_path / "a.nc")
    assert_cf(tmp_path / "a.nc")
    assert_same(read_netcdf(tmp_path / "a.nc"), forcing)


def test_plain_xarray_reads_dates_and_labels(tmp_path):
    result = model((over(site=["a", "b", "c"]) * over(time=HOURS)).assign_attrs(units="m/s")).run(variables=["burden"])
    write_netcdf(result, tmp_path / "a.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "a.nc").sel(site="b"), result.sel(site="b"))


@pytest.mark.parametrize("kind", ["undated", "dated", "360_day"])
def test_a_file_that_xarray_has_cut_and_saved_again(kind, tmp_path):
    write_netcdf(dataset := lean(kind)[["burden"]], tmp_path / "a.nc")
    xr.load_dataset(tmp_path / "a.nc").isel(time=slice(1, None)).to_netcdf(tmp_path / "b.nc")
    xr.testing.assert_equal(read_netcdf(tmp_path / "b.nc"), dataset.isel(time=slice(1, None)))


def test_time_units_that_another_program_has_changed(tmp_path):
    write_netcdf(dataset := lean("dated")[["burden"]], tmp_path / "a.nc")
    encoding = {"time": {"units": "hours since 1900-01-01"}}
    xr.load_dataset(tmp_path / "a.nc").to_netcdf(tmp_path / "b.nc", encoding=encoding)
    xr.testing.assert_equal(read_netcdf(tmp_path / "b.nc"), dataset)


def test_the_checker_finds_what_xarray_alone_gets_wrong(tmp_path):
    lean("undated")[["burden"]].to_netcdf(tmp_path / "a.nc")
    with pytest.raises(AssertionError, match=r"(?s)(?=.*_FillValue)(?=.*title)"):
        assert_cf(tmp_path / "a.nc")
