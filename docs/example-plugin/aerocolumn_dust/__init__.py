"""Dust over a loose surface: a closure, a boundary and a case for aerocolumn."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from boundary import InversionCap
from column import Boundary, Case, Check, Closure, Column, Grid, Relation, Values, parameter


class Capped(Closure):
    """K = κ u* z, up to a height above which it is constant."""

    u_star: Values = parameter("m/s", minimum=0, doc="The friction velocity.")
    cap: Values = parameter("m", default="50 m", above=0, height=True, doc="Where K stops growing.")

    def diffusivity(self, z: Values) -> Values:
        return 0.4 * self.u_star * np.minimum(z, self.cap)

    def resistance(self, lower: Values, upper: Values) -> Values:
        below = np.log(np.minimum(upper, self.cap) / np.minimum(lower, self.cap))
        above = (np.maximum(upper, self.cap) - np.maximum(lower, self.cap)) / self.cap
        return (below + above) / (0.4 * self.u_star)

    def kinks(self) -> list[Values]:
        return [self.cap]


class Reservoir(Boundary):
    """A surface that trades particles with the air, and takes what settles: F = v (C_s − C) − w C."""

    ends: ClassVar[tuple[str, ...]] = ("bottom",)

    concentration: Values = parameter("tracer", minimum=0, doc="C_s, in the air between the grains.")
    velocity: Values = parameter("m/s", default="2 cm/s", minimum=0, doc="The transfer velocity v.")

    def relation(self, settling_speed: Values) -> Relation:
        return Relation(concentration=self.velocity + settling_speed, flux=1, equals=self.velocity * self.concentration)


class Dust(Case):
    """Dust in balance between mixing and settling, over a loose surface."""

    u_star: Values = parameter("m/s", default="0.5 m/s", above=0)
    settling: Values = parameter("m/s", default="2 cm/s", minimum=0)

    def column(self) -> Column:
        return Column(
            grid=Grid.stretched(bottom="1 m", top="500 m", cells=40, first="20 cm"),
            closure=Capped(u_star=self.u_star),
            settling=self.settling,
            bottom=Reservoir("1 mg/m^3"),
            top=InversionCap(),
        )

    def checks(self) -> Iterator[Check]:
        """With no net flux, C is a power of height below the cap, and half of C_s at the surface."""
        found = Dust().run().concentration.sel(z=slice(0, 50))
        exact = 0.5e-6 * found.z ** (-0.02 / (0.4 * 0.5))
        yield Check("dust: power law", error=float(abs(found / exact - 1).max()), tolerance=1e-10)
