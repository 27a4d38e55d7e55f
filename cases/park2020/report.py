"""The table and the figures."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from column import InputError, Values

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 24
_UPRIGHT: dict[str, Any] = {"rotation": 90, "ha": "center", "va": "top", "fontsize": "x-small"}


def _members(result: xr.Dataset) -> Iterator[tuple[str, xr.Dataset]]:
    """Each chain of the batch, with a few words for it."""
    dims = _batch(result)
    for index in product(*(range(result.sizes[dim]) for dim in dims)):
        one = result.isel(dict(zip(dims, index, strict=True)))
        yield ", ".join(_word(one[dim]) for dim in dims), one


def _batch(result: xr.Dataset) -> list[Any]:
    if not {"matrix", "concentration", "closure_concentration", "well_mixed_concentration"} <= set(result.data_vars):
        raise InputError("This result of park2020 lacks its matrix or one of its concentrations. Keep them all.")
    return sorted((dim for dim in result.concentration.dims if dim not in ("time", "z")), key=lambda d: d == "diameter")


def _word(label: xr.DataArray) -> str:
    if label.name == "diameter":
        return f"{float(label) * 1e6:g} µm"
    return f"{label.name} {float(label):g} {label.units}" if "units" in label.attrs else str(label.values)


def table(result: xr.Dataset) -> Iterator[str]:
    """How far the profiles are from the closure's at the last time, as a share of its burden."""
    rows = list(_members(result.isel(time=-1) if "time" in result.dims else result))
    width = max(len(words) for words, _ in rows)
    yield "Σ |C − C of the closure| over Σ C of the closure, at the end:"
    yield f"  {'':{width}}  trained chain  well-mixed matrix"
    for words, one in rows:
        closure = one.closure_concentration
        chain, mixed = (
            abs(c - closure).sum() / closure.sum() for c in (one.concentration, one.well_mixed_concentration)
        )
        yield f"  {words:{width}}  {float(chain):13.1%}  {float(mixed):17.1%}"


def matrices_and_profiles(result: xr.Dataset) -> Figure:
    """Each chain's matrix, beside its profiles, the closure's, and in unstable air those of the baseline."""
    from matplotlib.figure import Figure

    members = list(_members(result))
    if len(members) > _MOST_PANELS:
        raise InputError(f"The result holds {len(members)} chains. Select up to {_MOST_PANELS} to plot, with .isel().")
    columns = min(result.sizes.get("diameter", 1), 3)
    rows = -(-len(members) // columns)
    figure = Figure(figsize=(4.4 * columns + 1.2, 2.3 * rows + 1.1), layout="constrained")
    panels = figure.subplots(rows, 2 * columns, sharey=True, squeeze=False)
    for (words, one), (left, right) in zip(members, panels.reshape(-1, 2), strict=False):
        mesh = _matrix(left, one)
        _profiles(right, one, baseline="neutral" not in words)
        left.set_title(words, loc="left", fontsize="small")
    for axes in panels.flat[2 * len(members) :]:
        axes.set_visible(False)
    for axes in panels[:, 0]:
        axes.set_ylabel("height (m)")
    figure.colorbar(mesh, ax=panels, label="transition probability", aspect=15 * rows, pad=0.01)
    entries = {name: line for axes in panels.flat for line, name in zip(*axes.get_legend_handles_labels(), strict=True)}
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside lower center",
        ncols=2 * columns + (columns > 1) * 2,
        frameon=False,
    )
    figure.suptitle("Trained on a particle model, not on the paper's simulation", fontsize="medium")
    return figure


def _matrix(axes: Axes, one: xr.Dataset) -> Any:
    """Deposition is the column beyond the line."""
    from matplotlib.colors import LogNorm

    faces = np.append(one.z_bounds[:, 0], one.z_bounds[-1, 1])
    shades = LogNorm(1e-3, 1, clip=True)
    mesh = axes.pcolormesh(
        np.append(faces, 1.1 * faces[-1]), faces, one.matrix.clip(min=1e-3), norm=shades, cmap="Blues"
    )
    axes.axvline(faces[-1], color="black", linewidth=0.6)
    axes.set_xticks([tick for tick in axes.get_xticks() if 0 <= tick <= faces[-1]])
    axes.annotate("ground", (1.05 * faces[-1], 0), (0, -3), textcoords="offset points", **_UPRIGHT)
    axes.set_xlabel("to height (m)")
    return mesh


def _profiles(axes: Axes, one: xr.Dataset, baseline: bool) -> None:
    for i, time in enumerate(np.atleast_1d(one.time)):
        now, colour = one.sel(time=time) if "time" in one.dims else one, f"C{i}"
        axes.plot(now.concentration, now.z, ".", color=colour, markersize=4, label=f"chain, {time:g} s")
        axes.plot(now.closure_concentration, now.z, color=colour, linewidth=0.9)
    axes.plot([], [], color="grey", linewidth=0.9, label="closure")
    if baseline:
        axes.plot(now.well_mixed_concentration, now.z, "--", color=colour, label=f"well-mixed matrix, {time:g} s")
    axes.ticklabel_format(axis="x", scilimits=(0, 0), useMathText=True)
    axes.set(xlabel=f"C ({one.concentration.units})".replace("m-3", "m⁻³"), xlim=(0, None))


def comparison(levels: Values, found: Mapping[str, Values], expected: Mapping[str, Values]) -> Figure:
    """Shares of the particles above each of `levels`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5, 4), layout="constrained")
    axes = figure.subplots()
    for curves, style in ((expected, "k-"), (found, "C1.")):
        for name, shares in curves.items():
            axes.plot(shares, levels, style, markevery=max(len(levels) // 50, 1))[0].set_label(name)
    axes.set(xlabel="share of the particles above the height", ylabel="height (m)")
    axes.legend()
    return figure
