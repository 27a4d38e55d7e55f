"""The interface of a ready-made problem."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import xarray as xr

from column.errors import ArgumentError, InputError, suggest
from column.plugins.base import Plugin
from column.plugins.checks import Check
from column.units import Measure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from column.model.column import Column


class Case(Plugin):
    """A problem that can be run by name and varied. Write `column`, and `solve` unless it is steady.

    Its quantities are DataArrays with units, ready to be handed to other plugins. One that can be driven by
    a file declares a setting called `forcing`.
    """

    def _inside(self, name: str, value: Any) -> Any:
        return value.to_xarray() if isinstance(value, Measure) else value

    def column(self) -> Column:
        """The model."""
        raise InputError(f"{type(self).__name__} has no model. Define the method column(self).")

    def solve(self, column: Column) -> xr.Dataset:
        """The result of `column`, which is this case's model with any changes that the user made to it."""
        return column.steady()

    def run(self, /, **changes: Any) -> xr.Dataset:
        """Solve the case, with changes to its own parameters or else to its model's, as in `replace`."""
        own = {path: value for path, value in changes.items() if path.partition(".")[0] in self.declarations}
        rest = {path: value for path, value in changes.items() if path not in own}
        case = self.replace(**own) if own else self
        column = case.column()
        for name in (path.partition(".")[0] for path in rest):
            if name not in column.declarations:
                hint = suggest(name, [*self.declarations, *column.declarations])
                raise ArgumentError(f"{type(self).__name__} has no parameter {name!r}. {hint}")
        result = case.solve(column.replace(**rest) if rest else column)
        references = dict.fromkeys([case.reference, *result.attrs.get("references", "").splitlines()])
        attrs = {"case": repr(case), "references": "\n".join(filter(None, references))}
        return result.assign_attrs({name: text for name, text in attrs.items() if text})

    def summary(self, result: xr.Dataset) -> list[str]:
        """A few lines about a result, for the command to print."""
        from column.summary import summary

        return summary(result)

    def plot(self, result: xr.Dataset) -> Figure:
        """A figure of a result. It may use nothing but `result`, which may have been read from a file."""
        from column.plots import plot

        return plot(result)

    def checks(self) -> Iterable[Check]:
        """Comparisons with independent solutions, computed now, for `aerocolumn validate`."""
        return ()

    def figures(self) -> Mapping[str, Figure]:
        """Further figures for the validation report, by name."""
        return {}
