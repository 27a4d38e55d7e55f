"""Hoppel and Caffrey's case 7 on 200 cells, at four times, to within 1e-3 of each profile's peak."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from benchmarks import peers
from benchmarks.timing import Row, Work, cheapest, seconds
from boundary import Fallout, InversionCap
from cases.hoppel2007 import case_7
from closures import Log
from column import Column, Grid, Puff

TIMES = np.array([20.0, 200.0, 1800.0, 10800.0])
TOLERANCE = 1e-3
GRID = Grid.clustered("100 m", 200, through="0.2 m")


def ours(times: Any = ("20 s", "200 s", "30 min", "3 h")) -> xr.Dataset:
    puff = Puff("1 / m^2", "0.2 m")
    return Column(GRID, Log("0.4 m/s"), "1.25 cm/s", bottom=Fallout(), top=InversionCap(), processes=[puff]).run(times)


def table() -> Iterator[Row]:
    z, time = xr.DataArray(GRID.centres, dims="z"), xr.DataArray(TIMES, dims="time")
    exact = case_7(z.assign_attrs(units="m"), time.assign_attrs(units="s")).concentration.values

    def error(states: peers.Array) -> float:
        return float((np.abs(states - exact).max(axis=1) / exact.max(axis=1)).max())

    start, above = np.zeros(GRID.cells), np.searchsorted(GRID.centres, 0.2)
    share = np.interp(0.2, GRID.centres[above - 1 : above + 1], [0, 1])
    start[above - 1 : above + 1] = [1 - share, share] / GRID.widths[above - 1 : above + 1]
    problem = peers.Problem(GRID.faces, 0.16, 0.0125, start)

    def stepped(peer: Callable[..., peers.Array]) -> Callable[[tuple[int, int]], peers.Array]:
        return lambda setting: peer(problem, peers.steps(TIMES, setting[0] // len(TIMES), setting[1]))

    rtols = 10 ** -np.arange(1, 8, 0.25)
    schedules = list(product([len(TIMES) * round(2 ** (i / 3)) for i in range(6, 45)], (1, 2, 3)))
    solvers: dict[str, tuple[Callable[[Any], peers.Array], Any, str]] = {
        "SciPy LSODA, banded Jacobian": (partial(peers.lsoda, problem, TIMES), rtols, "rtol {:.0e}"),
        "SciPy BDF, sparse Jacobian": (partial(peers.bdf, problem, TIMES), rtols, "rtol {:.0e}"),
        "climlab, backward Euler": (stepped(peers.climlab), schedules, "{0[0]} steps, graded as power {0[1]}"),
        "FiPy, Crank-Nicolson": (stepped(peers.fipy), schedules, "{0[0]} steps, graded as power {0[1]}"),
    }
    works: dict[str, Work] = {"aerocolumn": ours}
    rows = {"aerocolumn": ("default", error(ours().concentration.values))}
    for name, (solve, settings, label) in solvers.items():
        setting, found = cheapest(settings, lambda one, solve=solve: error(solve(one)), TOLERANCE)
        works[name], rows[name] = partial(solve, setting), (label.format(setting), found)
    times = seconds(works)
    yield "solver", "setting", "error", "time", "against ours"
    for name, (setting, found) in rows.items():
        yield name, setting, f"{found:.1e}", f"{times[name] * 1e3:,.1f} ms", f"{times[name] / times['aerocolumn']:,.1f}"
