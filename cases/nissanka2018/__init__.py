"""A boundary layer that fills at one rate at all heights: Nissanka et al. (2018), JGR Atmos. 123, 9688.

The equations are taken from Eqs. 8 and 9 of Park et al. (2020), with Dyer's stability function.
"""

from cases.nissanka2018.case import Nissanka2018
from cases.nissanka2018.solution import concentration

__all__ = ["Nissanka2018", "concentration"]
