"""Regridding keeps the burden, means keep the budget, and the export has CMIP's names and signs."""

import numpy as np
import pytest
import xarray as xr
from cf import assert_cf

from boundary import Fallout, InversionCap
from closures import Constant
from column import (
    Column,
    ColumnWarning,
    Grid,
    InputError,
    Puff,
    SizeBins,
    Source,
    along,
    model_levels,
    read_forcing,
    read_netcdf,
    regrid,
    time_mean,
    to_cmip,
    write_netcdf,
)


def metres(values):
    return xr.DataArray(values, attrs={"units": "m"})


def column(**changes):
    source = Source("2e-9 kg m-2 s-1", "30 m")
    usual = Column(Grid.uniform("100 m", 10), Constant("1 m2/s"), "1 cm/s", bottom=Fallout(), top=InversionCap())
    return usual.replace(**{"processes": [source]} | changes)


def total(result, name="concentration"):
    return (result[name] * result.z_bounds.diff("bounds").squeeze("bounds")).sum("z")


@pytest.fixture(scope="module")
def levels():
    return model_levels(pressure=["1000 hPa", "997 hPa", "990 hPa", "980 hPa", "900 hPa"], temperature="280 K")


def test_the_burden_is_kept_on_random_grids():
    random = np.random.default_rng(1)
    for _ in range(25):
        old = np.cumsum(10 ** random.uniform(-6, 2, random.integers(2, 300)))
        new = np.unique([0, *random.uniform(0, old[-1], random.integers(40)), old[-1] * random.choice([1, 1.5])])
        values = 10 ** random.uniform(-20, 0, (2, len(old) - 1))
        bounds = np.stack([old[:-1], old[1:]], axis=1)
        result = xr.Dataset({"concentration": (("member", "z"), values)}, {"z_bounds": (("z", "bounds"), bounds)})
        np.testing.assert_allclose(total(regrid(result, Grid(metres(new)))), values @ np.diff(old), rtol=1e-12)


def test_layers_beyond_the_column(levels):
    result = column(processes=[Source("2e-9 kg m-2 s-1", "60 m")]).steady()
    result["wind"] = ("z", np.full(10, 3.0), {"units": "m s-1"})
    result["captured"] = ("z", np.arange(10.0), {"units": "kg m-2"})
    coarse = regrid(result.chunk(), levels)
    np.testing.assert_allclose(coarse.captured.sum(), 45)
    np.testing.assert_allclose(coarse.wind, 3)
    assert coarse.concentration.chunks
    faces = levels.z_face.values
    np.testing.assert_allclose(coarse.coverage, [1, 1, (100 - faces[2]) / (faces[3] - faces[2])])
    np.testing.assert_allclose(coarse.flux[:2], [-2e-9, -2e-9], rtol=1e-9)
    assert np.isnan(coarse.flux[-1])
    np.testing.assert_allclose(coarse.mixing_ratio.values @ [300, 700, 1000] / 9.81, result.burden, rtol=1e-12)


def test_a_uniform_mixing_ratio_stays_uniform():
    grid, density = Grid.uniform("100 m", 10), {"0 m": "1.2 kg/m3", "100 m": "0.6 kg/m3"}
    initial = xr.DataArray(1e-9 * (1.2 - 0.006 * grid.centres), dims="z", attrs={"units": "kg m-3"})
    result = column(air_density=density, settling="0 m/s", processes=[]).run(["0 s"], initial=initial)
    np.testing.assert_allclose(regrid(result, Grid(metres([0, 33, 100]))).mixing_ratio, 1e-9, rtol=1e-12)


def test_what_cannot_be_regridded(levels):
    for result, onto, reason in [
        (column().steady(), Grid.uniform("50 m", 2), "burden cannot be kept"),
        (column().steady(heights=["1 m", "2 m"]), levels, "without heights="),
        (column().steady().isel(z=[0, 2]), levels, "one upon another"),
        (to_cmip(column().steady(), "dust", air_density="1 kg/m3"), levels, "Regrid first"),
        (column().steady(), ["0 m", "200 m"], "Give a Grid"),
    ]:
        with pytest.raises(InputError, match=reason):
            regrid(result, onto)


def test_mean_fluxes_count_puffs_and_close_the_budget():
    result = column(processes=[Puff("6 kg m-2", "5 m", every="10 min")]).run(["0 h", "1 h", "1.5 h", "4 h"])
    means = time_mean(result, ["0 h", "1 h", "4 h"])
    assert means.time_bounds.values.tolist() == [[0, 3600], [3600, 14400]]
    assert means.emission_flux.units == "kg m-2 s-1"
    np.testing.assert_allclose(means.emission_flux, 0.01, rtol=1e-12)
    gain = (means.emission_flux - means.deposition_flux) * [3600, 10800]
    np.testing.assert_allclose(gain, np.diff(result.burden[[0, 1, 3]]), rtol=1e-10)
    np.testing.assert_allclose(time_mean(means).deposition_flux, result.deposited[-1] / 14400, rtol=1e-12)
    assert not {"flux", "emitted"} & set(means)


def test_a_burden_that_grows_steadily():
    result = column(settling="0 m/s").run(["0 h", "1 h", "5 h"])
    means = time_mean(result, "2 h")
    assert means.time.values.tolist() == [3600, 10800, 16200]
    np.testing.assert_allclose(means.burden, 2e-9 * means.time, rtol=1e-10)


def test_held_values_are_weighted_and_gaps_are_skipped():
    time = np.array(["2024-01-31T18", "2024-02-01T06", "2024-02-01T09", "2024-02-01T10"], "datetime64[s]")
    k = xr.DataArray([1.0, 4, np.nan, 2], {"time": time}, attrs={"units": "m2/s"})
    with pytest.warns(ColumnWarning, match="missing at 1 of 4"):
        means = time_mean(column(closure=Constant(k)).steady(), "month")
    np.testing.assert_allclose(means.closure_k, [1, (6 + 3 * 4 + 2) / 10])
    run = time_mean(column(closure=Constant(k.fillna(2))).run(), "day")
    np.testing.assert_allclose(run.diffusivity[:, 3], [1, (6 + 3 * 4 + 2 * 2) / 11])


@pytest.mark.parametrize(("calendar", "days"), [("noleap", 28), ("360_day", 30)])
def test_calendars_from_forcing_to_file(calendar, days, levels, tmp_path):
    time = ("time", np.arange(40.0), {"units": "days since 2004-02-01", "calendar": calendar})
    xr.Dataset({"u_star": ("time", np.full(40, 0.3), {"units": "m s-1"})}, {"time": time}).to_netcdf(tmp_path / "u.nc")
    k = read_forcing(tmp_path / "u.nc").u_star.assign_attrs(units="m2/s")
    result = column(closure=Constant(k)).run()
    write_netcdf(to_cmip(regrid(time_mean(result, "month"), levels), "sea salt"), tmp_path / "out.nc")
    assert_cf(tmp_path / "out.nc")
    file = xr.load_dataset(tmp_path / "out.nc", decode_times=False)
    assert file.time.calendar == calendar
    assert (file.time_bounds.diff("bounds") / 86400).values.ravel().tolist() == [days, 40 - days]
    np.testing.assert_allclose(file.dryss[0] * days * 86400, result.deposited[days], rtol=1e-12)
    np.testing.assert_allclose(file.emiss, 2e-9, rtol=1e-12)
    np.testing.assert_allclose((file.mmrss * file.airmass).sum("z"), file.loadss, rtol=1e-12)
    assert file.dryss.standard_name.startswith("minus_tendency_of_atmosphere_mass_content_of_sea_salt")
    assert str(read_netcdf(tmp_path / "out.nc").time_bounds.values[0, 1]) == "2004-03-01 00:00:00"


def test_a_run_is_exported_as_means_between_its_outputs():
    result = column(processes=[Puff("6 kg m-2", "5 m", every="10 min")]).run(["0 h", "1 h", "2 h"])
    np.testing.assert_allclose(to_cmip(result, "dust", air_density="1.2 kg/m3").emidust, [0.01, 0.01])
    with pytest.warns(ColumnWarning, match="leaves out the puffs"):
        to_cmip(result.isel(time=-1), "dust", air_density="1.2 kg/m3")


def test_size_bins_are_added_up_and_other_batches_stay(tmp_path):
    bins = SizeBins(dry_diameter=["1 um", "2 um", "4 um"])
    settling = (bins.diameter * 1e4).assign_attrs(units="m/s")
    source = Source(bins.measured(per_bin=["1 ug m-2 s-1", "2 ug m-2 s-1"]), "30 m")
    result = column(settling=settling, processes=[source], air_density="1.25 kg/m3").steady()
    dust = to_cmip(result, "dust")
    assert dust.mmrdust.dims == dust.air_density.dims == ("z",)
    np.testing.assert_allclose([dust.emidust, dust.drydust], 3e-9, rtol=1e-10)
    np.testing.assert_allclose(dust.sconcdust, (np.array([1e-9, 2e-9]) / settling).sum(), rtol=1e-10)
    np.testing.assert_allclose(dust.mmrdust, dust.concdust / 1.25)
    write_netcdf(dust, tmp_path / "dust.nc")
    assert_cf(tmp_path / "dust.nc")

    batch = column(settling=along("diameter", ["1 cm/s", "2 cm/s"])).steady()
    assert to_cmip(batch, "dust", air_density="1 kg/m3").loaddust.dims == ("diameter",)


def test_numbers_need_a_particle_density():
    bins = SizeBins(dry_diameter=["0.999 um", "1.001 um"])
    result = column(processes=[Source(bins.measured(per_bin=["1e6 m-2 s-1"]), "30 m")]).steady()
    with pytest.raises(InputError, match="particle_density"):
        to_cmip(result, "dust", air_density="1 kg/m3")
    dust = to_cmip(result, "dust", air_density="1 kg/m3", particle_density="2650 kg/m3")
    np.testing.assert_allclose(dust.emidust, 1e6 * 2650 * np.pi / 6 * 1e-18, rtol=1e-5)


def test_what_cannot_be_averaged_or_exported():
    run = column().run(["0 h", "1 h"])
    for call, reason in [
        (lambda: time_mean(column().steady()), "no times"),
        (lambda: time_mean(run.isel(time=[1])), "single time"),
        (lambda: time_mean(run, "month"), "needs dates"),
        (lambda: time_mean(run, "montly"), "Did you mean 'month'"),
        (lambda: time_mean(run, "0 s"), "finite duration"),
        (lambda: time_mean(run, ["0 h", "2 h"]), "from 0 s to 3600 s"),
        (lambda: time_mean(run.drop_vars("deposited")), "comes from deposited"),
        (lambda: to_cmip(run, "soot"), "sea salt, dust"),
        (lambda: to_cmip(run, "dust"), "needs the air's density"),
    ]:
        with pytest.raises(InputError, match=reason):
            call()
