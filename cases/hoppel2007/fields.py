"""The fields that every puff solution gives, and the sum over modes that the capped cases share."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cases._exact import exact, refuse
from column import Values

NEGLIGIBLE = 40.0  # exp(−40) is lost in the rounding of 1
MOST_TERMS = 50_000

puff_solution = exact(
    {
        "concentration": "m^-3",
        "flux": "m^-2 s^-1",
        "turbulent_flux": "m^-2 s^-1",
        "settling_flux": "m^-2 s^-1",
        "integrated_flux": "m^-2",
        "burden_above": "m^-2",
    }
)


class Fields(NamedTuple):
    """What a puff of one particle per square metre gives at a height. The rest follows from these."""

    concentration: Values
    turbulent_flux: Values
    burden_above: Values

    def variables(self, z: Values, source_height: Values, settling: Values) -> dict[str, Values]:
        settling_flux = -settling * self.concentration
        return self._asdict() | {
            "flux": self.turbulent_flux + settling_flux,
            "settling_flux": settling_flux,
            "integrated_flux": self.burden_above - (z < source_height),
        }


@np.errstate(over="ignore", invalid="ignore")  # a sum that is not finite is refused below
def sum_modes(modes: Iterable[tuple[Values, Fields]], time: Values, depth: Values) -> Fields:
    """Σ fields · exp(−rate · time) over an endless run of (rate, fields), for as long as the terms matter.

    The rates must grow like the square of their index. `depth` is the layer's, and sets the scale of rounding.
    """
    total, size = Fields(0.0, 0.0, 0.0), 0.0
    for index, (rate, fields) in enumerate(modes):
        if index == 0:
            slowest = rate
        decay, faded = np.exp(-rate * time), (rate - slowest) * time
        total = Fields(*(so_far + field * decay for so_far, field in zip(total, fields, strict=True)))
        term = np.abs(fields.concentration) * decay
        size = size + term
        if not np.any((faded < NEGLIGIBLE) | (term > np.exp(-NEGLIGIBLE) * size)):
            break
        if index % 100 == 99:
            too_early = faded * (MOST_TERMS / index) ** 2 < NEGLIGIBLE
            refuse("time", time, too_early, f"the series needs over {MOST_TERMS} terms. Give a later time.")
    accurate = np.finfo(float).eps * size < 1e-10 * np.maximum(total.concentration, 1 / depth)
    mend = "the series cancels itself, as settling outruns mixing. Give a later time or a lower source."
    refuse("time", time, ~accurate, mend)
    return total._replace(concentration=np.maximum(total.concentration, 0))
