"""The record of one comparison between the model and something independent of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BUDGET_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Check:
    """One line of `aerocolumn validate`."""

    name: str
    error: float
    tolerance: float
    #: The observed order of convergence and the least that passes, where the error depends on the grid.
    order: float | None = None
    minimum_order: float | None = None
    #: As a share of the tracer that passed through.
    budget_residual: float | None = None
    #: Draws the comparison, when a report is asked for.
    figure: Callable[[], Figure] | None = None

    @property
    def passed(self) -> bool:
        """Whether every figure is within its limit. NaN never is."""
        converges = self.minimum_order is None or (self.order is not None and self.order >= self.minimum_order)
        closes = self.budget_residual is None or abs(self.budget_residual) <= BUDGET_TOLERANCE
        return bool(abs(self.error) <= self.tolerance and converges and closes)
