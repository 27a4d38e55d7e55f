"""Many columns and long records, on 64 cells. A cost is for one cell and one forcing interval."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr
from scipy.linalg.lapack import dgtsv

from benchmarks import peers
from benchmarks.timing import Row, Work, cheapest, seconds
from benchmarks.workloads import SETTLING, fog, spray, weather
from closures import Log

CELLS, COLUMNS, RECORDS = 64, 10_000, 48
SAMPLE = 10  # columns that the loop is timed on; its cost is the same for each


def lapack() -> tuple[Work, Work]:
    """Setting up 10,000 columns, joined end to end; and that plus one call that solves them in place."""
    size, rng = CELLS * COLUMNS, np.random.default_rng(0)
    system = np.array([-rng.random(size), 2 + rng.random(size), -rng.random(size), rng.random(size)])
    lower, main, upper, known = work = system.copy()

    def solve() -> None:
        np.copyto(work, system)
        dgtsv(lower[1:], main, upper[1:], known, True, True, True, True)

    return partial(np.copyto, work, system), solve


def loop(met: xr.Dataset) -> tuple[Work, float]:
    """LSODA, column by column, at the loosest tolerance that meets ours of 1e-4; and that tolerance."""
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
    return partial(solve, rtol), rtol


def table() -> Iterator[Row]:
    met, year = weather(RECORDS, site=COLUMNS), weather(17_520)
    u_star = weather(1, site=10**6).u_star.isel(time=0)
    (copy, solve), (lsoda, rtol) = lapack(), loop(met.isel(site=slice(SAMPLE)))
    first = "one LAPACK `dgtsv` solve of 10,000 columns"
    rows: dict[str, tuple[Work, int]] = {  # with the number of columns × intervals
        first: (solve, COLUMNS),
        f"a loop over LSODA (rtol {rtol:.0e}), {SAMPLE} columns × 48 half-hours": (lsoda, SAMPLE * RECORDS),
    }
    for closure in ("Log", "Nissanka", "plugin"):
        work = partial(lambda closure: spray(closure, met).run(["24 h"]), closure)
        rows[f"10,000 columns × 48 half-hours, {closure}"] = work, COLUMNS * RECORDS
    rows["a million steady columns, deposition only"] = lambda: fog(u_star).steady(variables="deposition_flux"), 10**6
    rows["one column, a year of half-hours, all output"] = lambda: spray("Nissanka", year).run(), 17_520
    times = seconds({name: work for name, (work, _) in rows.items()} | {"copy": copy})
    times[first] -= times["copy"]
    costs = {name: times[name] / (CELLS * count) for name, (_, count) in rows.items()}
    yield "work", "time", "cost", "in `dgtsv` solves"
    for name, cost in costs.items():
        yield name, f"{times[name]:.3g} s", f"{cost * 1e9:,.1f} ns", f"{cost / costs[first]:,.2f}"
