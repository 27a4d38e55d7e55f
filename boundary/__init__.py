"""Conditions at the surface and at the top, one family a file."""

from boundary.closed import InversionCap, Reflecting
from boundary.deposition import Absorbing, DepositionVelocity, Fallout
from boundary.prescribed import FixedConcentration, FixedFlux

__all__ = [
    "Absorbing",
    "DepositionVelocity",
    "Fallout",
    "FixedConcentration",
    "FixedFlux",
    "InversionCap",
    "Reflecting",
]
