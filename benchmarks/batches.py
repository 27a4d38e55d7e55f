"""Many columns and long records, on 64 cells. A cost is for one cell and one forcing interval."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy.linalg.lapack import dgtsv

from benchmarks import peers
from benchmarks.timing import Row, cheapest, seconds
from benchmarks.workloads import SETTLING, fog, spray, weather
from closures import Log

CELLS, COLUMNS, RECORDS = 64, 10_000, 48
SAMPLE = 10  # columns that the loop is timed on; its cost is the same for each


def lapack() -> float:
    """The time a cell of one call that solves 10,000 columns, joined end to end, in place."""
    size, rng = CELLS * COLUMNS, np.random.default_rng(0)
    system = np.array([-rng.random(size), 2 + rng.random(size), -rng.random(size), rng.random(size)])
    lower, main, upper, known = work = system.copy()

    def solve() -> None:
        np.copyto(work, system)
        dgtsv(lower[1:], main, upper[1:], known, True, True, True, True)

    return (seconds(solve) - seconds(lambda: np.copyto(work, system))) / size


def loop(met: xr.Dataset) -> tuple[float, float]:
    """The cost of LSODA, column by column, at the loosest tolerance that meets ours of 1e-4; and that tolerance."""
    column = spray("Log", met)
    exact = column.run(["24 h"], rtol=1e-8).concentration.values[:, 0]
    source = column.replace(closure=Log(0), settling=0).run(["1 s"]).concentration.values[0]  # its gain a second

    def solve(rtol: float) -> peers.Array:
        states = np.zeros_like(exact)
        for state, speeds in zip(states, met.u_star.values, strict=True):
            for u_star in speeds:
                problem = peers.Problem(column.grid.faces, 0.4 * u_star, SETTLING, state, source)
                state[:] = peers.lsoda(problem, np.array([1800.0]), rtol)[0]
        return states

    def error(rtol: float) -> float:
        return float((np.abs(solve(rtol) - exact).max(axis=1) / exact.max(axis=1)).max())

    rtol, _ = cheapest(10 ** -np.arange(1, 8, 0.25), error, 1e-4)
    return seconds(lambda: solve(rtol)) / (exact.size * RECORDS), rtol


def table() -> Iterator[Row]:
    met, solve = weather(RECORDS, site=COLUMNS), lapack()

    def row(name: str, taken: float, count: int) -> Row:
        return name, f"{taken:.3g} s", f"{taken / count * 1e9:,.1f} ns", f"{taken / count / solve:,.2f}"

    yield "work", "time", "cost", "in `dgtsv` solves"
    yield row("one LAPACK `dgtsv` solve of 10,000 columns", solve * CELLS * COLUMNS, CELLS * COLUMNS)
    cost, rtol = loop(met.isel(site=slice(SAMPLE)))
    count = CELLS * SAMPLE * RECORDS
    yield row(f"a loop over LSODA (rtol {rtol:.0e}), {SAMPLE} columns × 48 half-hours", cost * count, count)
    for closure in ("Log", "Nissanka", "plugin"):
        taken = seconds(lambda closure=closure: spray(closure, met).run(["24 h"]))
        yield row(f"10,000 columns × 48 half-hours, {closure}", taken, CELLS * COLUMNS * RECORDS)
    u_star = weather(1, site=10**6).u_star.isel(time=0)
    taken = seconds(lambda: fog(u_star).steady(variables="deposition_flux"))
    yield row("a million steady columns, deposition only", taken, CELLS * 10**6)
    year = weather(17_520)
    yield row(
        "one column, a year of half-hours, all output", seconds(lambda: spray("Nissanka", year).run()), CELLS * 17_520
    )
