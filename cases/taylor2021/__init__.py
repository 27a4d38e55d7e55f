"""Constant-flux layers with settling: Taylor (2021), Atmos. Chem. Phys. 21, 18263."""

from cases.taylor2021.case import Taylor2021
from cases.taylor2021.solutions import (
    concentration,
    deposition_velocity,
    seinfeld_pandis_velocity,
    settling_share,
    turbulent_share,
    zero_flux_concentration,
    zhang_slinn_velocity,
)

__all__ = [
    "Taylor2021",
    "concentration",
    "deposition_velocity",
    "seinfeld_pandis_velocity",
    "settling_share",
    "turbulent_share",
    "zero_flux_concentration",
    "zhang_slinn_velocity",
]
