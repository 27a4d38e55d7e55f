"""Section VII: a layer with K = κ u* z that a steady source fills slowly enough for the profile to keep up."""

import numpy as np
from scipy.special import exprel

from cases._exact import KARMAN, exact, refuse, with_settling
from column import Values


@exact("m/s")
def deposition_velocity(
    z: Values, *, u_star: Values, settling: Values, surface_velocity: Values, micro_layer_height: Values
) -> Values:
    """The deposition velocity at `z`, when it is `surface_velocity` + w at the micro layer's top (Eq. 116)."""
    refuse("z", z, z < micro_layer_height, "give a height at or above micro_layer_height.")
    resistance = np.log(z / micro_layer_height) / (KARMAN * u_star)
    return (settling + surface_velocity) / (1 + surface_velocity * with_settling(resistance, settling))


@exact(
    {"concentration": "tracer", "flux": "tracer m/s", "turbulent_flux": "tracer m/s", "deposition_flux": "tracer m/s"}
)
def quasi_steady(
    z: Values,
    *,
    source: Values,
    source_height: Values,
    reference_concentration: Values,
    reference_height: Values,
    u_star: Values,
    settling: Values,
    deposition_velocity: Values,
) -> dict[str, Values]:
    """The state above the source, at the moment when the layer has filled to `reference_concentration`.

    `deposition_velocity` is that at the source's height. The result holds `concentration` (Eq. 123), the net
    upward `flux` (Eq. 114), its part `turbulent_flux` (Eq. 124), and `deposition_flux` (minus Eq. 115).
    """
    to_z = _resistance("z", z, source_height, u_star)
    to_reference = _resistance("reference_height", reference_height, source_height, u_star)
    hindrance = with_settling(to_reference, settling)
    at_source = (source * hindrance + reference_concentration) / (
        np.exp(-settling * to_reference) + deposition_velocity * hindrance
    )  # Eq. 113
    flux = source - deposition_velocity * at_source
    concentration = at_source * np.exp(-settling * to_z) - flux * with_settling(to_z, settling)
    return {
        "concentration": concentration,
        "flux": flux,
        "turbulent_flux": flux + settling * concentration,
        "deposition_flux": deposition_velocity * at_source,
    }


@exact("s")
def filling_time(
    *,
    source_height: Values,
    boundary_layer_height: Values,
    u_star: Values,
    settling: Values,
    deposition_velocity: Values,
) -> Values:
    """The final burden above the source, over the source (Eq. 121). For small particles it is H / v_d.

    `deposition_velocity` is that at the source's height.
    """
    chi = KARMAN * u_star
    resistance = _resistance("boundary_layer_height", boundary_layer_height, source_height, u_star)
    return source_height / deposition_velocity * chi * resistance * exprel((chi - settling) * resistance)


def _resistance(name: str, z: Values, source_height: Values, u_star: Values) -> Values:
    """∫ dz/K from the source up to the height `z`, which messages call `name`."""
    refuse("source_height", source_height, source_height == 0, "K vanishes there. Give a height above zero.")
    refuse(name, z, z < source_height, "give a height at or above source_height.")
    return np.log(z / source_height) / (KARMAN * u_star)
