"""Cases 3, 4 and 7: a puff under a lid that nothing crosses. Each is a sum of decaying modes.

The burden above z is summed from the modes' own integrals, so it converges as fast as the concentration.
The report's series for the integrated flux (Eqs. 23, 29, 84 and 85) hold a part that does not decay, and ring.
"""

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np
from scipy.special import hyp0f1, jv

from cases._exact import KARMAN, refuse
from cases.hoppel2007.fields import NEGLIGIBLE, Fields, puff_solution, sum_modes
from cases.hoppel2007.unbounded import linear_diffusivity
from column import Values

Modes = Iterator[tuple[Values, Fields]]

# Where nothing deposits, the first mode's formula is 0/0. This much loss gives its limit to full precision.
TRACE = 1e-40


@puff_solution
def case_3(
    z: Values,
    time: Values,
    *,
    u_star: Values = "0.4 m/s",
    source_height: Values = "0.2 m",
    boundary_layer_height: Values = "100 m",
) -> dict[str, Values]:
    """K = κ u* z (1 − z/H) over a reflecting surface (Eqs. 21 to 23)."""
    depth = boundary_layer_height
    _check(depth, z, source_height, time=time, u_star=u_star)
    modes = _legendre_modes(z / depth, source_height / depth, KARMAN * u_star, depth)
    return sum_modes(modes, time, depth).variables(z, source_height, 0)


@puff_solution
def case_4(
    z: Values,
    time: Values,
    *,
    k: Values = "5 m^2/s",
    surface_velocity: Values = "6.5 mm/s",
    settling: Values = "0 m/s",
    source_height: Values = "0.5 m",
    boundary_layer_height: Values = "100 m",
) -> dict[str, Values]:
    """Constant K over a surface whose deposition velocity is `surface_velocity` + w/2.

    Without settling this is Eq. 25. With it, it is the case that the end of section IV.A describes.
    """
    depth = boundary_layer_height
    _check(depth, z, source_height, time=time, k=k, surface_velocity=surface_velocity, settling=settling)
    modes = _cosine_modes(z / depth, source_height / depth, k, surface_velocity, settling, depth)
    return sum_modes(modes, time, depth).variables(z, source_height, settling)


@puff_solution
def case_7(
    z: Values,
    time: Values,
    *,
    u_star: Values = "0.4 m/s",
    settling: Values = "1.25 cm/s",
    source_height: Values = "0.2 m",
    boundary_layer_height: Values = "100 m",
) -> dict[str, Values]:
    """K = κ u* z and settling, which alone deposits (Eq. 81, for a unit puff)."""
    depth, chi = boundary_layer_height, KARMAN * u_star
    _check(depth, z, source_height, time=time, u_star=u_star, settling=settling)
    order, start = np.maximum(settling / chi, TRACE), source_height / depth
    free = linear_diffusivity(z, time, chi, source_height, settling)
    # This is case 6 until the puff reaches the lid, and under a puff that has yet to come down. There the series
    # is at its worst.
    too_heavy = start**order < np.exp(-NEGLIGIBLE)
    unreached = too_heavy | (depth * (1 - np.sqrt(start)) ** 2 > NEGLIGIBLE * chi * time)
    overhead = np.sqrt(source_height) - np.sqrt(z) > np.sqrt(chi * time)
    unreached = unreached | (overhead & (free.concentration * depth < 1e-12))
    modes = _bessel_modes(z / depth, start, chi, np.where(too_heavy, 1, order), depth)
    capped = sum_modes(modes, np.where(unreached, np.inf, time), depth)
    fields = Fields(*(np.where(unreached, *pair) for pair in zip(free, capped, strict=True)))
    return fields.variables(z, source_height, settling)


def _check(depth: Values, z: Values, source_height: Values, **others: Values) -> None:
    heights = {"z": z, "source_height": source_height}
    for name, values in (heights | others | {"boundary_layer_height": depth}).items():
        refuse(name, values, np.isnan(values), "a series cannot be summed over a gap. Drop it or fill it.")
    for name, values in heights.items():
        refuse(name, values, values > depth, "it is above the lid. Give at most boundary_layer_height.")


def _legendre_modes(x: Values, start: Values, chi: Values, depth: Values) -> Modes:
    """P_n(2x − 1), at the heights x = z/H, for a puff at x = `start`."""
    yield 0.0, Fields(1 / depth, 0.0, 1 - x)
    here, there = _legendre(2 * x - 1), _legendre(2 * start - 1)
    for n, (lower, value, higher), (_, at_source, _) in zip(count(1), here, there):
        rate, above = n * (n + 1) * chi / depth, at_source * (lower - higher) / 2
        yield rate, Fields((2 * n + 1) * at_source * value / depth, -rate * above, above)


def _legendre(x: Values) -> Iterator[tuple[Values, Values, Values]]:
    """P_(n−1), P_n and P_(n+1), for n = 1, 2, ..."""
    lower: Values = 1.0
    value = x
    for n in count(1):
        higher = ((2 * n + 1) * x * value - n * lower) / (n + 1)
        yield lower, value, higher
        lower, value = value, higher


def _cosine_modes(
    x: Values, start: Values, k: Values, surface_velocity: Values, settling: Values, depth: Values
) -> Modes:
    """exp(−p x) cos(λ x − θ), with p = w H / 2K.

    The surface asks for tan θ = b/λ with b = v_a H/K, and the lid for λ = nπ + θ + atan(p/λ).
    """
    b, p = np.maximum(surface_velocity * depth / k, TRACE), settling * depth / (2 * k)

    def eigenvalue(n: int, b: float, p: float) -> float:
        beyond = min(np.pi, 2 * np.sqrt(b + p))
        return n * np.pi + _root(
            lambda extra: extra - np.arctan2(b, n * np.pi + extra) - np.arctan2(p, n * np.pi + extra),
            0,
            beyond,
        )

    for n in count():
        wave = np.vectorize(eigenvalue)(n, b, p)
        phase = np.arctan2(b, wave)
        norm = (1 + b / (wave**2 + b**2) + p / (wave**2 + p**2)) / 2
        weight = np.exp(p * (start - x)) * np.cos(wave * start - phase) / norm
        even, odd = weight * p * np.cos(wave * x - phase), weight * wave * np.sin(wave * x - phase)
        concentration = weight * np.cos(wave * x - phase) / depth
        fields = Fields(concentration, k / depth**2 * (even + odd), (even - odd) / (wave**2 + p**2))
        yield k / depth**2 * (wave**2 + p**2), fields


def _bessel_modes(x: Values, start: Values, chi: Values, order: Values, depth: Values) -> Modes:
    """x^(−ν/2) J_ν(σ √x), written as 0F1(; ν + 1; −σ² x / 4) so that it is finite at the surface."""
    sigma = np.maximum(np.sqrt(order), order - 1)  # below the first eigenvalue
    while True:
        sigma = np.vectorize(_next_bessel_eigenvalue)(order, sigma)
        s = sigma**2 / 4
        weight = start**order * hyp0f1(order + 1, -s * start) / hyp0f1(order + 1, -s) ** 2
        value, slope = weight * hyp0f1(order + 1, -s * x), weight * hyp0f1(order + 2, -s * x) / (order + 1)
        rate = chi * s / depth
        yield rate, Fields(value / depth, rate * x * slope, order / s * value - x * slope)
        sigma = sigma + 1


def _next_bessel_eigenvalue(order: float, beyond: float) -> float:
    """The first root of Eq. 74 above `beyond`. These are the zeros of J_(ν−1), which lie more than 2 apart."""

    def lid_flux(sigma: float) -> float:
        return sigma * jv(order + 1, sigma) - 2 * order * jv(order, sigma)

    while np.sign(lid_flux(beyond)) == np.sign(lid_flux(further := beyond + min(beyond, 2))):
        beyond = further
    return _root(lid_flux, beyond, further)


def _root(function: Callable[[float], float], lower: float, upper: float) -> float:
    from scipy.optimize import brentq

    return brentq(function, lower, upper, xtol=1e-300, rtol=1e-15)
