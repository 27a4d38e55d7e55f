"""How fast an error falls as the grid is refined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from column.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Convergence:
    """The `errors` of one problem on grids with so many `cells`."""

    cells: Sequence[int]
    errors: Sequence[float]

    def __post_init__(self) -> None:
        if len(self.cells) != len(self.errors) or len(set(self.cells)) < 2 or min(self.cells) <= 0:
            raise InputError(
                f"cells = {list(self.cells)} with {len(self.errors)} errors: give two or more different numbers of "
                "cells, and one error for each."
            )

    @property
    def order(self) -> float:
        """The p of error ∝ cells^(−p), by least squares. It is NaN if an error is zero or not finite."""
        errors = np.abs(self.errors)
        if not np.all(np.isfinite(errors) & (errors > 0)):
            return np.nan
        return -float(np.polyfit(np.log(self.cells), np.log(errors), 1)[0])

    def plot(self, axes: Axes, label: str = "") -> None:
        """Draw the errors on logarithmic `axes`, with the order in the legend unless they are only rounding."""
        errors = np.maximum(np.abs(self.errors), np.finfo(float).eps)
        verdict = f"order {self.order:.2f}"
        if errors.max() < 1e-12:
            verdict = "rounding only"
            axes.update_datalim([(self.cells[0], 1e-16), (self.cells[0], 1e-8)])  # so that noise looks like no trend
        axes.loglog(self.cells, errors, "o-", label=f"{label}: {verdict}" if label else verdict)
        axes.set_xticks(self.cells, [str(cells) for cells in self.cells])
        axes.set_xticks([], minor=True)
        axes.set(xlabel="cells", ylabel="error")
        axes.legend(fontsize="small")
