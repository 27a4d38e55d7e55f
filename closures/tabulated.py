"""A diffusivity from a measurement or from another model."""

from collections.abc import Sequence

from column import Closure, Values, Varying, parameter


class Tabulated(Closure):
    """K in straight lines between given heights, and level beyond them."""

    k: Varying = parameter("m^2/s", minimum=0, profile=True, doc="A DataArray over z, or {height: K, ...}.")

    def diffusivity(self, z: Values) -> Values:
        return self.k(z)

    def kinks(self) -> Sequence[Values]:
        return [self.k.heights]
