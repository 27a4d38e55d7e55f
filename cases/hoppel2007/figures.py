"""The three kinds of figure that the report draws for its cases, from the model."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cases._comparing import draw, in_unit, panels
from cases.hoppel2007.checks import at, burden_above, keywords, one_puff, single
from cases.hoppel2007.puffs import PuffCase
from cases.hoppel2007.whitecaps import series
from column import Values

_HEIGHTS = (1, 2, 3, 10)  # m
_INTERVALS = (10, 20, 50, 100)  # s
_COUNT = 50


def as_printed(case: PuffCase) -> Figure:
    case = single(case)
    figure, row = panels(3)
    figure.suptitle("Lines: exact. Circles: the model.", fontsize="medium")
    pair = one_puff(case, case.cells)
    draw(row[0], pair.model.concentration, pair.exact.concentration)
    integrated_flux(row[1], case)
    _mean_flux(row[2], case)
    for axes in row[1:]:
        axes.set_ylim(top=1.25 * axes.get_ylim()[1])  # room for the legend
    for axes, title, number in zip(row, ("One puff", "One puff", "A series"), case._printed, strict=True):
        axes.set_title(title + (f", after Fig. {number}" if number else ""), fontsize="medium")
    return figure


def integrated_flux(axes: Axes, case: PuffCase) -> None:
    times = in_unit(np.geomspace(1, 100 * max(case._times[2], 100), 81), "s", "time")
    above = burden_above(case.run(times=times[::4]))
    exact = case.solution(in_unit(_HEIGHTS, "m", "z"), times, **keywords(case)).burden_above
    for index, height in enumerate(_HEIGHTS):
        _both(axes, times.values, exact.isel(z=index).values, at(above, height), 4, f"{height} m")
    axes.set(xscale="log", xlabel="time (s)", ylabel="FI: share of the puff above z")


def _mean_flux(axes: Axes, case: PuffCase) -> None:
    for interval in _INTERVALS:
        puffs: dict[str, Any] = {"every": f"{interval} s", "count": _COUNT}
        model = np.diff(at(burden_above(case.run(times=None, **puffs)), 2), prepend=0) / interval
        exact = series(case.solution, "2 m", **puffs, **keywords(case)).mean_flux
        _both(axes, np.arange(1, _COUNT + 1), exact.values, model[::3], 3, f"every {interval} s")
    axes.set(xlabel="number of puffs", ylabel="SI: mean flux at 2 m (m⁻² s⁻¹)")


def _both(axes: Axes, x: Values, exact: Values, model: Values, step: int, label: str) -> None:
    (line,) = axes.plot(x, exact, linewidth=1.2, label=label)
    axes.plot(x[::step], model, "o", color=line.get_color(), fillstyle="none", markersize=4)
    axes.legend(fontsize="small", ncols=2, loc="upper center", handlelength=1, columnspacing=1)
