"""Eddy diffusivities, one family a file."""

from closures.constant import Constant
from closures.holtslag_boville import HoltslagBoville
from closures.modifiers import Background, CrossingTrajectories
from closures.nieuwstadt import Nieuwstadt
from closures.nissanka import Nissanka
from closures.surface_layer import MOST, Log
from closures.tabulated import Tabulated

__all__ = [
    "MOST",
    "Background",
    "Constant",
    "CrossingTrajectories",
    "HoltslagBoville",
    "Log",
    "Nieuwstadt",
    "Nissanka",
    "Tabulated",
]
