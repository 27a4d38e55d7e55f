"""A chain's own arithmetic, against closed forms and against the solver."""

import pickle

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.optimize import brentq

import column
from boundary import Absorbing, Fallout, FixedConcentration, FixedFlux, InversionCap
from cases import kind1992
from closures import Constant, Log
from column import Column, Entrainment, Grid, InputError, Puff, Sink, Source, along
from column.markov import MarkovChain, profiles

BINS = Grid(["0 m", "10 m", "40 m"])
ROWS = [[0.5, 0.3, 0.2], [0.1, 0.9, 0.0]]
CHAIN = MarkovChain(ROWS, grid=BINS, step="100 s", injection=["2 / m^3", "0 / m^3"])
SPRAY = Column(
    Grid.stretched("100 m", 16, "20 cm"),
    Log("0.3 m/s"),
    "1 cm/s",
    bottom=Fallout(),
    top=InversionCap(),
    processes=[Source("1 mg/m^2/s", "1 m")],
)
COLUMNS = {
    "source": SPRAY,
    "batch": SPRAY.replace(settling=along("size", ["1 mm/s", "5 cm/s"])),
    "fog": SPRAY.replace(bottom=Absorbing("1 cm"), top=FixedConcentration("0.2 g/m^3"), processes=[]),
    "sinks": SPRAY.replace(processes=[*SPRAY.processes, Sink("1e-3 / s"), Entrainment("1 cm/s", "1 mg/m^3")]),
    "puffs": SPRAY.replace(processes=[Puff("1 mg/m^2", "2 m", at="10 s", every="50 s")]),
    "surface flux": SPRAY.replace(closure=Constant("1 m^2/s"), bottom=FixedFlux("1 mg/m^2/s"), processes=[]),
    "mixing ratio": SPRAY.replace(processes=[Source("1 ppb m/s", "1 m")]),
    "no source": SPRAY.replace(processes=[]),
}
BUDGET = ["burden", "emitted", "deposited", "exported", "removed"]


def test_it_is_reached_from_the_package():
    assert column.markov.MarkovChain is MarkovChain


def test_two_steps_by_hand_on_unequal_bins():
    result = CHAIN.run(["0 s", "100 s", "200 s"], initial=["0 / m^3", "1 / m^3"])
    assert_allclose(result.concentration * BINS.widths, [[0, 30], [23, 27], [34.2, 31.2]])
    assert_allclose(result.deposited, [0, 0, 4.6])
    assert_allclose(result.emitted, [0, 20, 40])
    assert_allclose(result.deposition_flux, [0, 0, 0.046])
    assert_allclose(result.budget_residual, 0, atol=1e-13)
    assert CHAIN.matrix.dims == ("from", "to")
    assert CHAIN.matrix.fate[-1] == "deposited"


def test_steady_state_and_residence_time_by_hand():
    steady = CHAIN.steady()
    assert_allclose(steady.concentration * BINS.widths, [100, 300])
    assert_allclose([steady.deposition_flux, steady.emission_flux], 0.2)
    assert_allclose(CHAIN.run(["1e8 s"]).concentration[0], steady.concentration)
    assert_allclose(CHAIN.residence_time(), [1950, 2950])


@pytest.mark.parametrize("name", COLUMNS)
def test_a_chain_from_a_column_reproduces_it(name):
    model, times, initial = COLUMNS[name], ["0 s", "100 s", "300 s", "10 h"], {"0 m": "5 mg/m^3", "100 m": "0 mg/m^3"}
    initial = "5 ppb" if name == "mixing ratio" else initial
    found = MarkovChain.from_column(model, step="100 s").run(times, initial=initial)
    solved = model.run(times, initial=initial, rtol=1e-10)
    assert (abs(found.concentration - solved.concentration).max("z") < 1e-8 * solved.concentration.max("z")).all()
    scale = float(abs(solved[BUDGET].to_dataarray()).max())
    for term in BUDGET:
        assert_allclose(found[term], solved[term], rtol=0, atol=1e-8 * scale)
    assert abs(found.budget_residual).max() < 1e-10 * scale
    for variable in found.variables:
        assert found[variable].dims == solved[variable].dims
        assert found[variable].attrs.get("units") == solved[variable].attrs.get("units")


@pytest.mark.parametrize("name", ["source", "batch", "fog", "sinks"])
def test_its_steady_state_is_the_columns(name):
    found, solved = MarkovChain.from_column(COLUMNS[name], step="100 s").steady(), COLUMNS[name].steady()
    for variable in ("concentration", "deposition_flux", "export_flux", "removal_flux", "emission_flux"):
        assert_allclose(found[variable], solved[variable], rtol=1e-6)


def test_residence_time_under_a_sink_is_its_lifetime():
    decaying = SPRAY.replace(settling="0 m/s", processes=[Sink("1e-3 / s")])
    assert_allclose(MarkovChain.from_column(decaying, step="10 s").residence_time(), 1000, rtol=1e-5)


def test_runs_go_on_between_a_chain_and_a_column():
    chain = MarkovChain.from_column(SPRAY, step="100 s")
    first = chain.run(["400 s"], initial=SPRAY.run(["200 s"], rtol=1e-10))
    last, whole = SPRAY.run(["600 s"], initial=first, rtol=1e-10), SPRAY.run(["600 s"], rtol=1e-10)
    for name in ("concentration", *BUDGET):
        assert_allclose(last[name], whole[name], rtol=1e-7)


def test_coarser_bins_keep_an_even_start_exact_for_one_step():
    fine = SPRAY.replace(grid=Grid.stretched("40 m", 16, "20 cm", through="10 m"))
    found = MarkovChain.from_column(fine, step="100 s", grid=BINS).run(["100 s"], initial="1 mg/m^3")
    solved = fine.run(["100 s"], initial="1 mg/m^3", rtol=1e-10)
    lower = (solved.concentration * fine.grid.widths).where(solved.z < 10).sum()
    assert_allclose([10 * found.concentration[0, 0], found.deposited[0]], [lower, solved.deposited[0]], rtol=1e-8)
    injected = CHAIN.with_injection_from_column(fine).injection
    assert_allclose(injected.concentration @ xr.DataArray(BINS.widths, dims="z"), fine.run(["100 s"]).burden, rtol=1e-4)


def test_the_well_mixed_baseline_decays_as_a_box():
    chain = MarkovChain.well_mixed(grid=BINS, step="100 s", deposition_velocity=along("v", ["0 m/s", "2 cm/s"]))
    result = chain.run(["1000 s"], initial=["4 / m^3", "0 / m^3"])
    assert_allclose(result.concentration[:, 0], [[1, 1], [np.exp(-0.5)] * 2])
    assert np.isinf(chain.residence_time()[0]).all()
    with pytest.raises(InputError, match=r"no unique steady state at v = 0"):
        chain.replace(injection="1 / m^3").steady()


def test_scaling_the_diagonal():
    scaled = CHAIN.scale_diagonal(along("factor", [0, 1, 1.5]))
    assert_allclose(scaled.matrix[:, 0], [[0, 0.6, 0.4], ROWS[0], [0.6, 0.24, 0.16]])
    assert scaled.injection.identical(CHAIN.injection)


@pytest.mark.parametrize("speed", [0.0, 0.003, 0.12, 0.3])
def test_kinds_injection_is_his_profile_and_holds_the_net_flux(speed):
    """χ is 0.12 m/s. The profile is found anew from Eq. 10, by quadrature."""
    grid, height = Grid(["0 m", "1 m", "5 m", "20 m", "100 m"]), 2.0
    chain = MarkovChain.well_mixed(grid=grid, step="500 s", deposition_velocity="0 m/s")
    found = chain.with_injection_from_kind(flux="1/m^2/s", height="2 m", u_star="0.3 m/s", settling=f"{speed} m/s")
    formula = kind1992.concentration.__wrapped__.__wrapped__

    def per_net_flux(z, depth):
        known = {"reference_concentration": 0, "reference_height": depth, "flux": 1, "u_star": 0.3, "settling": speed}
        return formula(np.clip(z, height, depth), **known)

    def held(lower, upper, depth):
        return quad(per_net_flux, lower, upper, args=(depth,), points=np.clip([height, depth], lower, upper))[0]

    depth = brentq(lambda depth: held(0, depth, depth) - 500, height, 100)
    net = 1 / (1 + speed * per_net_flux(0, depth))
    amounts = [net * held(*bounds, depth) for bounds in found.injection.z_bounds.values]
    assert_allclose(found.injection.concentration * grid.widths, amounts, rtol=1e-6, atol=1e-9)
    assert_allclose(found.injection.deposited, 500 * (1 - net), atol=1e-6)


def cubic_chain(x):
    stay = 0.2 + 0.5 * (x / 50) ** 3
    return MarkovChain([[stay, 0.1, 0.9 - stay], ROWS[1]], grid=BINS, step="100 s", injection=f"{stay} / m^3")


def test_interpolation_is_exact_for_a_cubic():
    sizes = [2, 5, 10, 20, 50]
    known = MarkovChain.concat(map(cubic_chain, sizes), diameter=[f"{size} um" for size in sizes])
    found, direct = known.interpolate(diameter="0.035 mm"), cubic_chain(35)
    assert_allclose(found.matrix, direct.matrix, atol=1e-12)
    assert_allclose(found.steady().concentration, direct.steady().concentration)
    with pytest.raises(InputError, match="holds only from"):
        known.interpolate(diameter="60 um")
    with pytest.raises(InputError, match="degree = 5 needs 6"):
        known.interpolate(diameter="35 um", degree=5)
    with pytest.raises(InputError, match="no batch over 'radius'"):
        known.interpolate(radius="35 um")


def test_interpolation_stays_a_probability_where_the_fit_overshoots():
    known = MarkovChain.from_column(
        SPRAY.replace(settling=along("w", [f"{w} cm/s" for w in (0, 1, 2, 5, 50)])), step="100 s"
    )
    found = known.interpolate(w=[f"{w} cm/s" for w in range(0, 51, 5)])
    assert found.matrix.min() == 0
    assert_allclose(found.matrix.sum("to"), 1, rtol=1e-14)
    result = found.run(["1000 s"])
    assert result.concentration.min() >= 0
    assert_allclose(result.emitted, 1e-3)
    assert_allclose(result.budget_residual, 0, atol=1e-15)


def test_walkers_follow_the_expected_profile():
    times, count = ["0 s", "100 s", "500 s"], 50_000
    heights = CHAIN.walk(times, particles=count, initial="1 / m^3", seed=1)
    found, expected = profiles(heights, grid=BINS), CHAIN.run(times, initial="1 / m^3")
    limit = 4 * 0.5 * np.sqrt(count) * float(heights.amount)  # four binomial standard deviations, at most
    assert_allclose(found.concentration * BINS.widths, expected.concentration * BINS.widths, atol=limit)
    for name in BUDGET:
        assert_allclose(found[name], expected[name], atol=limit)
    assert_allclose(found.budget_residual, 0, atol=1e-12)
    assert heights.identical(CHAIN.walk(times, particles=count, initial="1 / m^3", seed=1))
    assert not heights.equals(CHAIN.walk(times, particles=count, initial="1 / m^3", seed=2))


def test_chains_are_immutable_and_pickle():
    assert pickle.loads(pickle.dumps(CHAIN)) == CHAIN != CHAIN.scale_diagonal(2)
    with pytest.raises(ValueError, match=r"read-only|view"):
        CHAIN.matrix[0, 0] = 1
    with pytest.raises(ValueError, match="read-only"):
        CHAIN.injection.concentration.values[0] = 1


def test_a_batch_may_be_labelled_with_words():
    batch = MarkovChain.concat([CHAIN, CHAIN.scale_diagonal(2)], stability=["neutral", "unstable"])
    assert_allclose(batch.steady().concentration.sel(stability="neutral"), [10, 10])
    assert MarkovChain.concat([CHAIN, CHAIN], length=["inf m", "inf m"]).matrix.length.units == "m"


def test_walkers_that_leave_unseen_are_not_counted_into_a_short_budget():
    """Those that a sink takes before the first sample after their release are NaN throughout."""
    chain = MarkovChain.from_column(SPRAY.replace(processes=[*SPRAY.processes, Sink("1e-3 / s")]), step="100 s")
    heights = chain.walk(["0 s", "1000 s"], particles=500, seed=0)
    assert heights.removed_or_exported == heights[:, -1].isnull().sum() > 0
    with pytest.raises(InputError, match="removed or exported"):
        profiles(heights, grid=chain.grid)


def forced():
    return SPRAY.replace(**{"closure.u_star": xr.DataArray([0.3, 0.4], dims="time", attrs={"units": "m/s"})})


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda: CHAIN.replace(matrix=[ROWS[0], [0.1, 0.8, 0]]), "a row sums to 0.9 at from = 1"),
        (lambda: CHAIN.replace(matrix=[[0.9, 0.3, -0.2], ROWS[1]]), "negative, -0.2 at from = 0, to = 2"),
        (lambda: CHAIN.replace(matrix=[[np.nan, 0.3, 0.2], ROWS[1]]), "NaN at from = 0"),
        (lambda: CHAIN.replace(matrix=np.eye(2)), "a last one for deposition"),
        (lambda: CHAIN.replace(matrix=xr.DataArray(ROWS)), 'over "from", "to"'),
        (lambda: CHAIN.replace(matrix=CHAIN.matrix[::-1]), "row 0 is for the bin at z_from = 25 m"),
        (lambda: CHAIN.replace(matrix=CHAIN.matrix[:, ::-1]), "columns are out of order"),
        (lambda: CHAIN.replace(matrix=xr.DataArray(ROWS, {"from": [25, 5]}, ("from", "to"))), "bins are out of order"),
        (lambda: CHAIN.replace(grid=Grid.uniform("900 m", 2)), "that bin of the grid is at 225 m"),
        (lambda: CHAIN.replace(matrix=CHAIN.matrix.assign_coords(step=np.timedelta64(5, "m"))), "matrix is 300 s"),
        (lambda: MarkovChain.concat([], size=[]), "chains is empty"),
        (lambda: CHAIN.replace(step="0 s"), "step"),
        (lambda: CHAIN.replace(step="50 s"), "not the result of a run over one step, 50 s"),
        (lambda: CHAIN.replace(injection="-1 / m^3"), "injection = .*negative"),
        (lambda: CHAIN.replace(injection=CHAIN.run(["100 s"], initial="1 / m^3")), "did not start empty"),
        (lambda: CHAIN.replace(injection=None).steady(), "no injection"),
        (lambda: CHAIN.run(["150 s"]), "150 s.*multiples of its step, 100 s"),
        (lambda: CHAIN.run(["100 s"], initial="1 kg/m^3"), "units disagree"),
        (lambda: CHAIN.walk(["100 s"], particles=0), "particles = 0"),
        (lambda: CHAIN.standard_error, "needs counts"),
        (lambda: CHAIN.scale_diagonal(-1), "factor = -1"),
        (lambda: MarkovChain.concat([CHAIN], size=[1, 2]), "2 values for 1 chains"),
        (lambda: MarkovChain.concat([CHAIN, CHAIN.replace(injection=None)], size=[1, 2]), "their injection"),
        (lambda: MarkovChain.from_column(forced(), step="100 s"), "vary in time"),
        (lambda: MarkovChain.from_column(COLUMNS["puffs"], step="120 s"), "puffs that differ"),
        (lambda: MarkovChain.from_column(SPRAY.replace(processes=[Puff("1/m^2", "1 m")]), step="1 s"), "initial="),
        (lambda: MarkovChain.from_column(SPRAY, step="100 s", grid=BINS), "whole cells"),
        (lambda: CHAIN.with_injection_from_kind(flux="1/m^2/s", height="1 m", u_star="2 m/s", settling=0), "past the"),
    ],
)
def test_bad_input_is_refused(action, message):
    with pytest.raises(InputError, match=message):
        action()
