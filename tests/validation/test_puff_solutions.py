"""Each puff solution meets its equation, its boundary conditions and its initial condition."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import pytest
from scipy.special import ive
from validation.calculus import derivative, integral, si

from cases import hoppel2007 as hoppel
from column import InputError, along


@dataclass
class Problem:
    """A problem as the report states it, with the parameters that its function takes by default."""

    function: Callable
    diffusivity: Callable
    deposition_velocity: float
    source_height: float = 0.2
    settling: float = 0.0
    lid: float | None = None
    parameters: dict = field(default_factory=dict)

    def __call__(self, z, time):
        z = si(z, "m", "z") if np.ndim(z) else f"{z} m"
        time = si(time, "s", "time") if np.ndim(time) else f"{time} s"
        return self.function(z, time, **self.parameters)


def linear(z):
    return 0.16 * z


def four(velocity, settling, height=0.5):
    given = {
        "surface_velocity": f"{velocity} m/s",
        "settling": f"{settling} m/s",
        "source_height": f"{height} m",
    }
    return Problem(hoppel.case_4, lambda z: 5, velocity + settling / 2, height, settling, 100, given)


def seven(settling, height):
    given = {"settling": f"{settling} m/s", "source_height": f"{height} m"}
    return Problem(hoppel.case_7, linear, settling, height, settling, 100, given)


PROBLEMS = {
    "1a": Problem(hoppel.case_1a, lambda z: 1, 0),
    "1b": Problem(hoppel.case_1b, lambda z: 1, np.inf),
    "2": Problem(hoppel.case_2, linear, 0),
    "3": Problem(hoppel.case_3, lambda z: 0.16 * z * (1 - z / 100), 0, lid=100),
    "4": Problem(hoppel.case_4, lambda z: 5, 0.0065, 0.5, lid=100),
    "4, closed": four(0, 0),
    "4, settling": four(0.0025, 0.004),
    "4, heavy and high": four(0, 0.5, height=80),
    "5": Problem(hoppel.case_5, lambda z: 1, 0.00625, 0, 0.0125),
    "6": Problem(hoppel.case_6, linear, 0.0125, settling=0.0125),
    "7": Problem(hoppel.case_7, linear, 0.0125, settling=0.0125, lid=100),
    "7, closed": seven(0, 0.2),
    "7, whole order": seven(0.16, 0.2),
    "7, heavy and high": seven(1.2, 90),
}
every_problem = pytest.mark.parametrize("problem", PROBLEMS.values(), ids=PROBLEMS)
HEIGHTS = np.array([0.1, 1, 5, 20, 60, 99])


def assert_close(found, expected, tolerance):
    np.testing.assert_allclose(found, expected, rtol=0, atol=tolerance * np.abs(expected).max().item())


@every_problem
def test_the_flux_follows_the_gradient_and_its_divergence_changes_the_concentration(problem, time=70.0):
    state = problem(HEIGHTS, time)
    slope = derivative(lambda z: problem(z, time)[["concentration", "flux"]].to_array().values, HEIGHTS)
    change = derivative(lambda t: problem(HEIGHTS, t)[["concentration", "integrated_flux"]], time)
    assert_close(state.turbulent_flux, -problem.diffusivity(HEIGHTS) * slope[0], 1e-7)
    assert_close(state.flux, state.turbulent_flux - problem.settling * state.concentration, 1e-14)
    assert_close(change.concentration, -slope[1], 1e-7)
    assert_close(change.integrated_flux, state.flux, 1e-7)


@every_problem
def test_boundary_conditions(problem):
    ends = problem([0, problem.lid or 1e5], [5, 70, 2000])
    surface, top = ends.isel(z=0), ends.isel(z=1)
    if np.isinf(problem.deposition_velocity):
        np.testing.assert_allclose(surface.concentration, 0, atol=1e-14)
    else:
        np.testing.assert_allclose(surface.flux, -problem.deposition_velocity * surface.concentration, atol=1e-13)
    np.testing.assert_allclose(top.flux, 0, atol=1e-13)


@every_problem
def test_what_is_airborne_and_what_has_deposited_make_up_the_puff(problem, time=100.0):
    edges = np.linspace(0, 1, 41) ** 2 * (problem.lid or 1000)
    airborne = integral(lambda z: problem(z, time).concentration, edges)
    # The flux before the first instant is left out of the quadrature, and taken from the solution.
    start = 0.1
    deposited = -integral(lambda t: problem(0, t).flux, np.geomspace(start, time, 9))
    assert airborne + deposited == pytest.approx(problem(0, start).burden_above.item(), abs=1e-10)
    assert problem(0, time).burden_above.item() == pytest.approx(airborne, abs=1e-10)


@every_problem
def test_it_starts_as_a_unit_puff_at_the_source(problem):
    if problem.source_height == 0:
        assert problem([0, 0.01], 1e-12).burden_above.values == pytest.approx([1, 0], abs=1e-7)
        return
    height, time = max(problem.source_height, 5), 0.03  # far enough up that the surface is not felt
    problem = replace(problem, parameters=problem.parameters | {"source_height": f"{height} m"})
    # Over a short time, the puff's centre moves at dK/dz − w.
    width = np.sqrt(2 * problem.diffusivity(height) * time)
    drift = derivative(problem.diffusivity, height) - problem.settling
    edges = np.linspace(max(height - 9 * width, 0), height + 9 * width, 7)
    assert integral(lambda z: problem(z, time).concentration, edges) == pytest.approx(1, abs=1e-8)
    centre = integral(lambda z: (z - height) * problem(z, time).concentration, edges)
    assert centre == pytest.approx(drift * time, abs=1e-6)


def test_integrated_flux_starts_from_zero_on_both_sides_of_the_source():
    early = hoppel.case_6(["1 m", "9 m"], "1 ms", source_height="5 m")
    np.testing.assert_allclose(early.integrated_flux, 0, atol=1e-15)


@pytest.mark.parametrize("order", [0, 0.078125, 1, 40])
def test_case_6_is_the_printed_bessel_form(order):
    z, spread = np.geomspace(0.01, 30, 20), 0.16 * 0.5
    argument = 2 * np.sqrt(5 * z) / spread
    printed = (5 / z) ** (order / 2) * np.exp(argument - (z + 5) / spread) * ive(order, argument) / spread
    found = hoppel.case_6(si(z, "m", "z"), "0.5 s", settling=f"{0.16 * order} m/s", source_height="5 m")
    assert_close(found.concentration, printed, 1e-12)


def test_a_puff_at_the_surface_spreads_as_an_exponential():
    found = hoppel.case_2(si(HEIGHTS, "m", "z"), "50 s", source_height="0 m")
    np.testing.assert_allclose(found.concentration, np.exp(-HEIGHTS / 8) / 8, rtol=1e-12)
    np.testing.assert_allclose(found.burden_above, np.exp(-HEIGHTS / 8), rtol=1e-12)


def test_the_series_of_case_7_joins_case_6_before_the_puff_reaches_the_lid():
    z, times = si(HEIGHTS[:4], "m", "z"), ["1 ms", "10 s", "15 s", "20 s"]  # the series takes over at 14 s
    for name, capped in hoppel.case_7(z, times).items():
        np.testing.assert_allclose(capped, hoppel.case_6(z, times)[name], rtol=1e-12, atol=1e-13)


@pytest.mark.parametrize("case", [hoppel.case_6, hoppel.case_7])
def test_a_large_order_stays_finite_and_falls_at_its_own_speed(case):
    z = np.linspace(0, 10, 2001)
    found = case(si(z, "m", "z"), "50 ms", settling="80 m/s", source_height="8 m").concentration.values
    assert np.trapezoid(found, z) == pytest.approx(1, abs=1e-9)
    assert np.trapezoid(z * found, z) == pytest.approx(8 + (0.16 - 80) * 0.05, abs=1e-9)


def test_parameters_broadcast_by_name():
    speeds = ["0 m/s", "1.25 cm/s", "50 m/s"]
    for case in (hoppel.case_4, hoppel.case_7):
        batch = case(["1 m", "9 m"], ["20 s", "1 h"], settling=along("settling", speeds))
        assert batch.concentration.dims == ("settling", "time", "z")
        assert (batch.concentration.units, batch.flux.units) == ("m-3", "m-2 s-1")
        for index, speed in enumerate(speeds):
            alone = case(["1 m", "9 m"], ["20 s", "1 h"], settling=speed)
            np.testing.assert_allclose(batch.concentration[index], alone.concentration, rtol=1e-12, atol=1e-17)


@pytest.mark.parametrize(
    ("case", "given", "message"),
    [
        (hoppel.case_1a, {"z": "-1 m"}, "z = -1 m: give a finite value, zero or more"),
        (hoppel.case_1a, {"time": "0 s"}, "time = 0 s: give a finite value above zero"),
        (hoppel.case_1b, {"k": "1 m/s"}, "k = '1 m/s'.*wrong dimension"),
        (hoppel.case_2, {"time": "1e-12 s"}, "time = 1e-12 s.*later time"),
        (hoppel.case_3, {"time": "1e-9 s"}, "time = 1e-09 s: the series needs over"),
        (hoppel.case_3, {"z": ["1 m", "101 m"]}, "z = 101 m: it is above the lid"),
        (hoppel.case_4, {"settling": "10 m/s", "source_height": "90 m", "time": "1 s"}, "cancels itself"),
        (hoppel.case_7, {"settling": "20 m/s", "source_height": "99 m", "time": "3 s", "z": "30 m"}, "cancels itself"),
        (hoppel.case_7, {"u_star": ["1 m/s", "nan m/s"]}, "u_star = nan m/s.*gap"),
        (hoppel.case_7, {"source_height": "1 km"}, "source_height = 1000 m: it is above the lid"),
    ],
)
def test_bad_input(case, given, message):
    with pytest.raises(InputError, match=message):
        case(**{"z": "1 m", "time": "10 s"} | given)
