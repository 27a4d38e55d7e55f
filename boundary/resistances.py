"""Three ways to join an aerodynamic resistance, a surface resistance and settling in one deposition velocity.

They are for comparison. The boundaries themselves amount to the last, which alone conserves mass.
"""

from collections.abc import Callable
from functools import wraps

import numpy as np
import xarray as xr

from column import InputError, Values, with_units

_UNITS = {"aerodynamic_resistance": "s/m", "surface_resistance": "s/m", "settling_speed": "m/s"}


def through(resistance: Values, settling_speed: Values) -> Values:
    """w / (1 − exp(−w R)): the velocity of a constant flux across R to a perfect sink. It is 1 / R for w = 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(settling_speed == 0, 1 / resistance, settling_speed / -np.expm1(-settling_speed * resistance))


def _velocity(formula: Callable[[Values, Values, Values], Values]) -> Callable[..., xr.DataArray]:
    @wraps(formula)
    def guarded(aerodynamic_resistance: Values, surface_resistance: Values, settling_speed: Values) -> Values:
        values = aerodynamic_resistance, surface_resistance, settling_speed
        for name, value in zip(_UNITS, values, strict=True):
            if np.any(value < 0):
                raise InputError(f"{name} = {np.nanmin(value):g} in SI is negative. Give 0 or more.")
        with np.errstate(divide="ignore", invalid="ignore"):
            return formula(*values)

    return with_units("m/s", **_UNITS)(guarded)


@_velocity
def additive_velocity(aerodynamic_resistance: Values, surface_resistance: Values, settling_speed: Values) -> Values:
    """w + 1 / (Ra + Rs), as in Zhang et al. (2001) and Emerson et al. (2020)."""
    return settling_speed + 1 / (aerodynamic_resistance + surface_resistance)


@_velocity
def seinfeld_pandis_velocity(
    aerodynamic_resistance: Values, surface_resistance: Values, settling_speed: Values
) -> Values:
    """w + 1 / (Ra + Rs + Ra Rs w), as in Seinfeld & Pandis (2006)."""
    series = aerodynamic_resistance + surface_resistance
    product = np.where(np.isinf(series), 0, aerodynamic_resistance * surface_resistance * settling_speed)
    return settling_speed + 1 / (series + product)


@_velocity
def constant_flux_velocity(
    aerodynamic_resistance: Values, surface_resistance: Values, settling_speed: Values
) -> Values:
    """w / (1 − exp(−w (Ra + Rs))), as in Venkatram & Pleim (1999): the exact solution for a constant flux."""
    return through(aerodynamic_resistance + surface_resistance, settling_speed)
