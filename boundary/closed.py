"""Ends that nothing crosses."""

from typing import ClassVar

from column import Boundary, Relation, Values


class Reflecting(Boundary):
    """No total flux: turbulence returns whatever settles."""

    def relation(self, settling_speed: Values) -> Relation:
        return Relation(flux=1)


class InversionCap(Reflecting):
    """A closed lid. For exchange with the air above it, add the process Entrainment."""

    ends: ClassVar[tuple[str, ...]] = ("top",)
