"""The interface of a source or a sink inside the column."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from column.errors import InputError
from column.numerics.remapping import share
from column.plugins.base import Plugin
from column.plugins.frame import Mask, first
from column.units import Values


@dataclass(frozen=True, eq=False)
class Cells:
    """The grid as a process sees it: `faces`, centres `z` and `widths`, in m."""

    faces: Values
    z: Values
    widths: Values
    _trapping: Mask | bool = False  # whether particles released at the lowest face could never leave it

    def at(self, height: Values) -> Values:
        """The density, in m⁻¹, of a unit amount at `height`: two cells share it, keeping its mean height."""
        self._require_inside(height)
        if np.any(self._trapping & (height <= self.faces.flat[0])):
            raise InputError(
                f"the height {self.faces.flat[0]:g} m is where K vanishes, so settling particles cannot rise from "
                "it. Release them at a greater height, give the surface a z0c, or raise the grid's bottom."
            )
        return share(self.z.ravel(), np.atleast_1d(height)) / self.widths

    def between(self, lower: Values, upper: Values) -> Values:
        """The density, in m⁻¹, of a unit amount spread evenly from `lower` to `upper`, which may be equal."""
        self._require_inside(lower)
        self._require_inside(upper)
        thin = upper <= lower
        spread = np.diff(np.clip(self.faces, lower, upper)) / np.where(thin, 1, upper - lower) / self.widths
        return np.where(thin, self.at(np.where(thin, lower, self.z.flat[0])), spread) if np.any(thin) else spread

    def _require_inside(self, height: Values) -> None:
        low, high = self.faces.flat[0], self.faces.flat[-1]
        outside = (height < low * (1 - 1e-12)) | (height > high * (1 + 1e-12))
        if np.any(outside):
            raise InputError(
                f"the height {first(height, outside):g} m is outside the grid, which runs from {low:g} to "
                f"{high:g} m. Move it inside, or extend the grid."
            )


class Release(NamedTuple):
    """A `jump` in each cell's concentration, made `times` times, `every` so many seconds from `at`."""

    jump: Values
    at: Values = 0.0
    every: Values = np.inf
    times: Values = np.inf


class Process(Plugin):
    """A gain and a loss in each cell: ∂C/∂t = source − loss_rate × C. Write those that apply."""

    #: Whether it is an exchange with the air above, counted in `exported`, not in `emitted` and `removed`.
    exchange: ClassVar[bool] = False

    def tracer(self) -> str | None:
        """The unit of concentration, such as "kg/m^3", of a source whose parameters do not imply one."""
        return None

    def source(self, cells: Cells) -> Values | None:
        """The gain of concentration per second in each cell."""
        return None

    def loss_rate(self, cells: Cells) -> Values | None:
        """The rate of loss, in s⁻¹, in each cell."""
        return None

    def release(self, cells: Cells) -> Release | None:
        """Sudden additions, which count as emitted."""
        return None
