"""A neutral surface layer with a net upward flux: Kind (1992), Atmos. Environ. 26A, 927.

The formula is taken from Eq. 10 of Park et al. (2020).
"""

import numpy as np

from cases._exact import KARMAN, exact, refuse, with_settling
from column import Values

__all__ = ["concentration"]


@exact("tracer")
def concentration(
    z: Values,
    *,
    reference_concentration: Values,
    reference_height: Values,
    flux: Values,
    u_star: Values,
    settling: Values,
) -> Values:
    """C = (C_r + Φ/w) (z/z_r)^(−w / κ u*) − Φ/w, for a net `flux` Φ that is positive upward.

    An upward flux cannot be carried to every height: the formula turns negative where the tracer runs out.
    """
    refuse("z", z, z == 0, "K = κ u* z vanishes at the surface. Give a height above it.")
    resistance = np.log(z / reference_height) / (KARMAN * u_star)
    return reference_concentration * np.exp(-settling * resistance) - flux * with_settling(
        resistance, settling
    )
