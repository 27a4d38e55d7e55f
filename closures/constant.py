"""The same diffusivity at every height."""

from column import Closure, Values, parameter


class Constant(Closure):
    """K is the same at every height."""

    k: Values = parameter("m^2/s", minimum=0)

    def diffusivity(self, z: Values) -> Values:
        return self.k

    def resistance(self, lower: Values, upper: Values) -> Values:
        return (upper - lower) / self.k
