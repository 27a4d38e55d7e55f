"""Taylor's formulas. Equation numbers are those of the published paper."""

import numpy as np

from cases._exact import KARMAN, exact, refuse, with_settling
from column import Values

BETA = 5.0  # φ = 1 + β z/L, Eq. 18


@exact("tracer")
def concentration(
    z: Values,
    *,
    deposition_flux: Values,
    u_star: Values,
    settling: Values,
    z0c: Values,
    obukhov_length: Values = "inf m",
) -> Values:
    """The profile that carries a constant flux down to a surface where C = 0 (Eqs. 9, 10, 21 and 22)."""
    return deposition_flux * with_settling(_resistance(z, u_star, z0c, obukhov_length), settling)


@exact("tracer")
def zero_flux_concentration(
    z: Values,
    *,
    surface_concentration: Values,
    u_star: Values,
    settling: Values,
    z0c: Values,
    obukhov_length: Values = "inf m",
) -> Values:
    """The profile in which mixing lifts as much as settles. In neutral air it is Prandtl's power law (Eq. 7)."""
    return surface_concentration * np.exp(-settling * _resistance(z, u_star, z0c, obukhov_length))


@exact("1")
def turbulent_share(
    z: Values, *, u_star: Values, settling: Values, z0c: Values, obukhov_length: Values = "inf m"
) -> Values:
    """The fraction of the downward flux that turbulence carries (TT in Eq. 17)."""
    return np.exp(-settling * _resistance(z, u_star, z0c, obukhov_length))


@exact("1")
def settling_share(
    z: Values, *, u_star: Values, settling: Values, z0c: Values, obukhov_length: Values = "inf m"
) -> Values:
    """The fraction of the downward flux that gravity carries (GS in Eq. 17)."""
    return -np.expm1(-settling * _resistance(z, u_star, z0c, obukhov_length))


@exact("m/s")
def deposition_velocity(
    z: Values, *, u_star: Values, settling: Values, z0c: Values, obukhov_length: Values = "inf m"
) -> Values:
    """The downward flux over the concentration at `z`: w / (1 − exp(−w R)) (Eq. 15)."""
    refuse("z", z, z == 0, "the deposition velocity is infinite at the surface. Give a height above it.")
    return 1 / with_settling(_resistance(z, u_star, z0c, obukhov_length), settling)


@exact("m/s")
def zhang_slinn_velocity(z: Values, *, u_star: Values, settling: Values, z0c: Values, z0m: Values) -> Values:
    """The additive deposition velocity w + 1 / (Ra + Rs), in neutral air (Eq. 13)."""
    aerodynamic, surface = _textbook_resistances(z, u_star, z0c, z0m)
    return settling + 1 / (aerodynamic + surface)


@exact("m/s")
def seinfeld_pandis_velocity(z: Values, *, u_star: Values, settling: Values, z0c: Values, z0m: Values) -> Values:
    """The deposition velocity w + 1 / (Ra + Rs + Ra Rs w), in neutral air (Eq. 14)."""
    aerodynamic, surface = _textbook_resistances(z, u_star, z0c, z0m)
    total = aerodynamic + surface + aerodynamic * surface * settling
    refuse("z0c", z0c, total <= 0, "so far above z0m, it makes Eq. 14's resistance negative. Give less.")
    return settling + 1 / total


def _resistance(z: Values, u_star: Values, z0c: Values, obukhov_length: Values) -> Values:
    """∫ dz/K from the surface, for K = κ u* (z + z0c) / (1 + β (z + z0c) / L)."""
    mend = 'Taylor solves neutral and stable air only. Give a positive length, or "inf m".'
    refuse("obukhov_length", obukhov_length, 1 / obukhov_length < 0, mend)
    return (np.log1p(z / z0c) + BETA * z / obukhov_length) / (KARMAN * u_star)


def _textbook_resistances(z: Values, u_star: Values, z0c: Values, z0m: Values) -> tuple[Values, Values]:
    refuse("z", z, z <= np.maximum(z0c, z0m), "give a height above both z0c and z0m.")
    return np.log(z / z0m) / (KARMAN * u_star), np.log(z0m / z0c) / (KARMAN * u_star)
