"""What the exact solutions have in common: the names, units and ranges of their arguments."""

from collections.abc import Callable
from functools import wraps
from inspect import signature
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from scipy.special import exprel

from column import InputError, Values, with_units

KARMAN = 0.4


class Range(NamedTuple):
    """The values that an argument may take, and how to ask for them."""

    holds: Callable[[Values], Values]
    wanted: str


FINITE = Range(np.isfinite, "a finite value")
POSITIVE = Range(lambda x: np.isfinite(x) & (x > 0), "a finite value above zero")
NOT_NEGATIVE = Range(lambda x: np.isfinite(x) & (x >= 0), "a finite value, zero or more")

ARGUMENTS = {
    "area": ("m^2", POSITIVE),
    "boundary_layer_height": ("m", POSITIVE),
    "coverage": ("1", Range(lambda x: (x >= 0) & (x <= 1), "a fraction from 0 to 1")),
    "decay_time": ("s", POSITIVE),
    "deposition_flux": ("tracer m/s", NOT_NEGATIVE),
    "deposition_velocity": ("m/s", POSITIVE),
    "every": ("s", Range(lambda x: x > 0, "a duration above zero")),
    "flux": ("tracer m/s", FINITE),
    "frequency": ("m^-2 s^-1", NOT_NEGATIVE),
    "k": ("m^2/s", POSITIVE),
    "mean_flux": ("m^-2 s^-1", FINITE),
    "micro_layer_height": ("m", POSITIVE),
    "obukhov_length": ("m", Range(lambda x: x != 0, 'a length other than zero ("inf m" is neutral)')),
    "reference_concentration": ("tracer", NOT_NEGATIVE),
    "reference_height": ("m", POSITIVE),
    "schmidt": ("1", POSITIVE),
    "settling": ("m/s", NOT_NEGATIVE),
    "source": ("tracer m/s", NOT_NEGATIVE),
    "source_height": ("m", NOT_NEGATIVE),
    "surface_concentration": ("tracer", NOT_NEGATIVE),
    "surface_velocity": ("m/s", NOT_NEGATIVE),
    "time": ("s", POSITIVE),
    "u_star": ("m/s", POSITIVE),
    "z": ("m", NOT_NEGATIVE),
    "z0c": ("m", POSITIVE),
    "z0m": ("m", POSITIVE),
}


def refuse(name: str, values: Values, where: Values, mend: str) -> None:
    """Raise an error that shows the first of the argument's `values` for which `where` is true."""
    if np.any(where):
        first = np.extract(*np.broadcast_arrays(where, values))[0]
        unit = ARGUMENTS[name][0]
        shown = "" if unit == "1" or unit.startswith("tracer") else f" {unit}"
        raise InputError(f"{name} = {first:g}{shown}: {mend}")


def exact(returns: str) -> Callable[[Callable[..., Values]], Callable[..., xr.DataArray]]:
    """`with_units` for a formula whose arguments are all in `ARGUMENTS`. Gaps (NaN) pass through."""

    def decorate(formula: Callable[..., Values]) -> Callable[..., xr.DataArray]:
        declared = signature(formula)

        @wraps(formula)
        def checked(*args: Values, **kwargs: Values) -> Values:
            for name, values in declared.bind(*args, **kwargs).arguments.items():
                holds, wanted = ARGUMENTS[name][1]
                refuse(name, values, ~(holds(values) | np.isnan(values)), f"give {wanted}.")
            return formula(*args, **kwargs)

        return with_units(returns, **{name: ARGUMENTS[name][0] for name in declared.parameters})(checked)

    return decorate


def exact_dataset(**returns: str) -> Callable[[Callable[..., dict[str, Values]]], Callable[..., xr.Dataset]]:
    """`exact` for a formula that returns several variables by name, in the units that `returns` gives."""

    def decorate(formula: Callable[..., dict[str, Values]]) -> Callable[..., xr.Dataset]:
        @wraps(formula)
        def function(*args: Any, **kwargs: Any) -> xr.Dataset:
            found: dict[str, Values] = {}

            def variable(name: str) -> xr.DataArray:
                @wraps(formula)
                def pick(*si_args: Values, **si_kwargs: Values) -> Values:
                    if not found:
                        found.update(formula(*si_args, **si_kwargs))
                    return found[name]

                return exact(returns[name])(pick)(*args, **kwargs)

            return xr.Dataset({name: variable(name) for name in returns})

        return function

    return decorate


def with_settling(resistance: Values, settling: Values) -> Values:
    """(1 − exp(−w R)) / w: what is left of a resistance R when the particles also settle. It is R at w = 0."""
    return resistance * exprel(-settling * resistance)
