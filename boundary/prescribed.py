"""Ends at which the flux or the concentration is given."""

from column import Boundary, Relation, Values, parameter


class FixedFlux(Boundary):
    """A given total flux, positive upward at either end."""

    flux: Values = parameter("tracer m/s")

    def relation(self, settling_speed: Values) -> Relation:
        return Relation(flux=1, equals=self.flux)


class FixedConcentration(Boundary):
    """A given concentration at the face."""

    concentration: Values = parameter("tracer", minimum=0)

    def relation(self, settling_speed: Values) -> Relation:
        return Relation(concentration=1, equals=self.concentration)
