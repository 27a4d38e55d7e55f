"""Cases 1, 2, 5 and 6: a puff under an open sky. All have closed forms."""

import numpy as np
from scipy.special import erfc

from cases._exact import KARMAN, refuse
from cases.hoppel2007.fields import Fields, puff_solution
from column import Values


@puff_solution
def case_1a(z: Values, time: Values, *, k: Values = "1 m^2/s", source_height: Values = "0.2 m") -> dict[str, Values]:
    """Constant K over a reflecting surface (Eqs. 4 to 6, with the plus sign)."""
    return _with_image(z, time, k, source_height, sign=1).variables(z, source_height, 0)


@puff_solution
def case_1b(z: Values, time: Values, *, k: Values = "1 m^2/s", source_height: Values = "0.2 m") -> dict[str, Values]:
    """Constant K over an absorbing surface (Eqs. 4 to 6, with the minus sign)."""
    return _with_image(z, time, k, source_height, sign=-1).variables(z, source_height, 0)


@puff_solution
def case_2(
    z: Values, time: Values, *, u_star: Values = "0.4 m/s", source_height: Values = "0.2 m"
) -> dict[str, Values]:
    """K = κ u* z over a reflecting surface (Eqs. 16 to 19)."""
    return linear_diffusivity(z, time, KARMAN * u_star, source_height, 0).variables(z, source_height, 0)


@puff_solution
def case_5(z: Values, time: Values, *, k: Values = "1 m^2/s", settling: Values = "1.25 cm/s") -> dict[str, Values]:
    """Constant K and settling, from a puff at a surface whose deposition velocity is w/2 (Eqs. 42 to 47)."""
    doubled = Fields(*(2 * field for field in _gaussian(z + settling * time, time, k)))
    return doubled.variables(z, 0, settling)


@puff_solution
def case_6(
    z: Values,
    time: Values,
    *,
    u_star: Values = "0.4 m/s",
    settling: Values = "1.25 cm/s",
    source_height: Values = "0.2 m",
) -> dict[str, Values]:
    """K = κ u* z and settling, which alone deposits (Eqs. 56 to 59)."""
    fields = linear_diffusivity(z, time, KARMAN * u_star, source_height, settling)
    return fields.variables(z, source_height, settling)


def linear_diffusivity(z: Values, time: Values, chi: Values, source_height: Values, settling: Values) -> Fields:
    """Eq. 56, for K = χ z.

    As a function of the source's height it is a non-central chi-squared density with 2ν + 2 degrees of
    freedom. That form stays finite where the Bessel function and its factors overflow, and its distribution
    function is the burden above z, which the report integrates numerically.
    """
    from scipy.stats import ncx2

    scale, freedom = 2 / (chi * time), 2 * settling / chi + 2
    source, height = scale * source_height, scale * z
    refuse("time", time, source > 1e9, "the puff is still too thin to be evaluated. Give a later time.")
    source = np.where((source == 0) & (settling == 0), 1e-100, source)  # SciPy's density is not continuous at 0
    density = ncx2.pdf(source, freedom, height)
    return Fields(
        concentration=scale * density,
        turbulent_flux=height / time * (density - ncx2.pdf(source, freedom + 2, height)),
        burden_above=ncx2.cdf(source, freedom, height) + 2 * density,
    )


def _gaussian(distance: Values, time: Values, k: Values) -> Fields:
    """A puff far from any surface, at a `distance` above its centre."""
    width = np.sqrt(4 * k * time)
    concentration = np.exp(-((distance / width) ** 2)) / (np.sqrt(np.pi) * width)
    return Fields(concentration, distance / (2 * time) * concentration, erfc(distance / width) / 2)


def _with_image(z: Values, time: Values, k: Values, source_height: Values, sign: int) -> Fields:
    puff, image = _gaussian(z - source_height, time, k), _gaussian(z + source_height, time, k)
    return Fields(*(direct + sign * mirrored for direct, mirrored in zip(puff, image, strict=True)))
