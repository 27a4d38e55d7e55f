"""Counting transitions in trajectories, wherever they are stored."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import chi2_contingency

from column import ColumnWarning, Grid, InputError
from column.markov import MarkovChain, profiles, tally

BINS = Grid(["0 m", "10 m", "40 m"])
TRUE = MarkovChain([[0.5, 0.4, 0.1], [0.1, 0.9, 0.0]], grid=BINS, step="100 s")
NAN = np.nan


def paths(rows, interval=50.0):
    rows = np.asarray(rows)
    time = ("time", interval * np.arange(rows.shape[1]), {"units": "s"})
    return xr.DataArray(rows, {"time": time}, ("particle", "time"), attrs={"units": "m"})


def train(heights, step="100 s", grid=BINS):
    return MarkovChain.from_trajectories(heights, grid=grid, step=step)


def walkers(particles, steps=4, seed=0, chain=TRUE):
    return chain.walk([f"{100 * i} s" for i in range(steps + 1)], particles=particles, initial="1 / m^3", seed=seed)


BY_HAND = paths(
    [
        [5, 30, 5, 5, 20, 7],  # the last sample ends no step
        [5, -1, 8, 8, 8, 8],  # deposits between two steps, for good
        [40, 20, 10, 0, NAN, NAN],  # a face belongs to the bin below it
        [NAN, 3, 20, 20, 30, 30],  # is released late
        [NAN, NAN, NAN, NAN, 0, 0],
    ]
)


def test_counts_by_hand():
    chain = train(BY_HAND)
    assert_array_equal(chain.counts.sum("period"), [[1, 1, 2], [1, 1, 0]])
    assert_allclose(chain.matrix, [[0.25, 0.25, 0.5], [0.5, 0.5, 0]])
    assert_allclose(chain.standard_error[0, 2], 0.25)
    assert np.isnan(chain.stationarity.p_value)
    injection = chain.with_injection_from_trajectories(BY_HAND, flux="6 g/m^2/s").injection
    assert_allclose([*injection.concentration, injection.deposited, injection.emitted], [0, 0.01, 0.3, 0.6])
    assert injection.concentration.units == "kg m-3"


def test_profiles_by_hand():
    result = profiles(BY_HAND, grid=BINS, amount="30 / m^2")
    assert_allclose(result.concentration[:3], [[6, 1], [3, 2], [6, 1]])
    assert_allclose(result.emitted, [0, 30, 30, 30, 60, 60])
    assert_allclose(result.deposited, [0, 30, 30, 60, 90, 90])
    assert not result.budget_residual.any()


@pytest.mark.parametrize(
    "form",
    [
        lambda heights: heights.T,
        lambda heights: (heights * 100).astype("float32").assign_attrs(units="cm"),
        lambda heights: heights.assign_coords(time=np.arange(6) * np.timedelta64(50, "s")),
        lambda heights: heights.assign_coords(
            time=np.datetime64("2024-01-01") + np.arange(6) * np.timedelta64(50, "s")
        ),
        lambda heights: heights.assign_coords(time=("time", 3 + np.arange(6) * 50 / 60, {"units": "min"})),
        lambda heights: heights.assign_coords(time=heights.time.assign_attrs(units="seconds since 2024-01-01")),
        lambda heights: heights.chunk(particle=2, time=1),
    ],
)
def test_the_form_of_the_data_does_not_matter(form, monkeypatch):
    expected = train(BY_HAND).counts
    monkeypatch.setattr(tally, "_BLOCK", 4)
    assert_array_equal(train(form(BY_HAND)).counts, expected)


def test_a_batch_is_trained_member_by_member():
    members = [walkers(500, seed=seed).drop_vars("amount") for seed in (1, 2)]
    chain = train(xr.concat(members, "size").assign_coords(size=[1, 2]).transpose("time", "size", "particle"))
    assert_array_equal(chain.matrix, MarkovChain.concat(map(train, members), size=[1, 2]).matrix)


@pytest.mark.parametrize("chunks", [None, {"time": 1}], ids=["file", "dask"])
def test_a_file_is_never_held_in_memory(chunks, tmp_path, monkeypatch):
    heights = paths(np.random.default_rng(0).uniform(1, 40, (100_000, 21)), 100.0).T
    heights.to_netcdf(tmp_path / "les.nc")
    expected = train(heights).counts
    monkeypatch.setattr(tally, "_BLOCK", 2**16)
    with xr.open_dataarray(tmp_path / "les.nc", chunks=chunks, decode_timedelta=False) as stored:
        tracemalloc.start()
        try:
            counts, peak = train(stored).counts, tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()
    assert_array_equal(counts, expected)
    assert peak < heights.nbytes / 2


@pytest.mark.filterwarnings("ignore:The matrix is not stationary")
def test_standard_errors_and_p_values_are_calibrated():
    members = 200
    many = TRUE.replace(matrix=TRUE.matrix.expand_dims(member=members))
    chain = train(walkers(600, chain=many))
    scores = ((chain.matrix - TRUE.matrix) / chain.standard_error)[:, 0]
    assert_allclose(scores.std("member"), 1, atol=4 / np.sqrt(2 * members))
    p_values = np.sort(chain.stationarity.p_value)
    assert np.abs(p_values - np.arange(members) / members).max() < np.sqrt(np.log(2e3) / (2 * members))


def test_a_change_of_the_flow_is_reported():
    """From the lower bin, half of the particles rise in the first step, and three quarters in the second."""
    heights = np.repeat(
        [[5, 5, 5], [5, 5, 20], [5, 20, 20], [NAN, 5, 20], [20, 20, 20]], [50, 50, 100, 100, 10], axis=0
    )
    with pytest.warns(ColumnWarning, match="not stationary"):
        test = train(paths(heights, 100.0)).stationarity
    statistic, p_value = chi2_contingency([[100, 100], [50, 150]], correction=False)[:2]
    assert_allclose([test.p_value, test.drift], [p_value, np.sqrt((statistic - 1) / 400)])


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: train(BY_HAND, "120 s"), "step = 120 s is not a multiple of the sampling interval, 50 s"),
        (lambda: train(BY_HAND, "1 ms"), "not a multiple of the sampling interval"),
        (lambda: train(BY_HAND, "1 h"), "longer than the trajectories"),
        (lambda: train(BY_HAND, 100), "bare number"),
        (lambda: train(BY_HAND, grid=Grid.uniform("80 m", 2)), "No particle starts a step in the bin from 40 to 80 m"),
        (lambda: train(BY_HAND, grid=Grid.uniform("30 m", 2)), "40 m at particle = 2, time = 0 s, outside the grid"),
        (lambda: train(paths([[5, NAN, 5]])), "NaN at particle = 0, time = 50 s.*write 0 m"),
        (lambda: train(BY_HAND.drop_attrs(deep=False)), "no unit"),
        (lambda: train(BY_HAND.drop_vars("time")), "no time coordinate"),
        (lambda: train(BY_HAND.assign_coords(time=np.arange(6))), "time of heights.*unit"),
        (lambda: train(BY_HAND.assign_coords(time=BY_HAND.time.assign_attrs(units="s since start"))), "names no date"),
        (lambda: train(BY_HAND[:, ::-1]), "go backward"),
        (lambda: train(BY_HAND.rename(particle="id")), 'over "particle", "time"'),
        (lambda: train(BY_HAND.values), "give a DataArray"),
        (lambda: train(BY_HAND[:, :3]).stationarity, "two steps"),
        (lambda: TRUE.with_injection_from_trajectories(BY_HAND[:3], flux="1/m^2/s"), "no particle that is released"),
        (lambda: profiles(BY_HAND, grid=BINS), "amount"),
    ],
)
def test_bad_input_is_refused(action, message):
    with pytest.raises(InputError, match=message):
        action()
