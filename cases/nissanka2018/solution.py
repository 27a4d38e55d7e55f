"""The solution of K dC/dz + w C = −Φ (1 − z/z_i).

With R(a, b) = ∫ dz/K and G(a, b) = (1 − exp(−w R(a, b))) / w, an integration by parts gives

    C(z) = C_r exp(−w R(z_r, z)) − Φ (1 − z_r/z_i) G(z_r, z) + (Φ/z_i) ∫ G(s, z) ds,   s from z_r to z.

R has a closed form. The last integral has a bounded integrand, and is found by adaptive quadrature.
"""

import numpy as np

from cases._exact import KARMAN, exact, refuse, with_settling
from column import Values

SURFACE_LAYER = 0.1  # its depth, as a fraction of z_i


@exact("tracer")
def concentration(
    z: Values,
    *,
    reference_concentration: Values,
    reference_height: Values,
    flux: Values,
    u_star: Values,
    settling: Values,
    boundary_layer_height: Values,
    obukhov_length: Values = "inf m",
    schmidt_number: Values = 1.0,
) -> Values:
    """The profile whose net flux falls linearly from `flux` at the surface to zero at the layer's top.

    K vanishes at the top, and the formula turns negative just under it: use it below 0.9 z_i.
    """
    from scipy.integrate import quad_vec

    for name, height in (("z", z), ("reference_height", reference_height)):
        outside = (height == 0) | (height >= boundary_layer_height)
        refuse(name, height, outside, "give a height above zero and below boundary_layer_height.")
    start, end = reference_height / boundary_layer_height, z / boundary_layer_height
    stability = boundary_layer_height / obukhov_length
    at_end = _scaled_resistance(end, stability)

    def resistance(x: Values) -> Values:
        return schmidt_number * (at_end - _scaled_resistance(x, stability)) / (KARMAN * u_star)

    def integral(lower: Values, upper: Values) -> Values:
        def integrand(u: float) -> Values:
            x = lower * (upper / lower) ** u
            return np.nan_to_num(with_settling(resistance(x), settling) * x * np.log(upper / lower))

        # Over a very short interval the integrand is all rounding, and no relative tolerance can be met.
        return quad_vec(integrand, 0, 1, epsabs=1e-12, epsrel=1e-12, norm="max")[0]

    kink = np.clip(SURFACE_LAYER, np.minimum(start, end), np.maximum(start, end))
    carried = (1 - start) * with_settling(resistance(start), settling)
    carried = carried - integral(start, kink) - integral(kink, end)
    return reference_concentration * np.exp(-settling * resistance(start)) - flux * carried


def _scaled_resistance(x: Values, stability: Values) -> Values:
    """An antiderivative of κ u* / K at x = z/z_i, where `stability` is z_i/L.

    φ is (1 + a x)^(−1/2) in unstable air and 1 + b x in stable air.
    """
    a, b = 16 * np.maximum(-stability, 0), 5 * np.maximum(stability, 0)

    def surface_layer(x: Values) -> Values:  # ∫ φ / x
        return np.log(x) - 2 * np.log1p(np.sqrt(1 + a * x)) + b * x

    def aloft(x: Values) -> Values:  # ∫ φ / (x (1 − x)²), by partial fractions
        y, c = np.sqrt(1 + a * x), np.sqrt(1 + a)
        simple_pole = (2 * np.log(c + y) - np.log1p(-x)) / c
        return np.log(x) - 2 * np.log1p(y) + (1 + a / (2 * c**2)) * simple_pole + (y / c**2 + b) / (1 - x)

    below, above = np.minimum(x, SURFACE_LAYER), np.maximum(x, SURFACE_LAYER)
    return surface_layer(below) + (1 - SURFACE_LAYER) ** 2 * aloft(above)
