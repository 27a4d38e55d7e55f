"""Results on a climate model's levels, under its names, and beside its output."""

from column.comparison.cmip import to_cmip
from column.comparison.comparing import compare
from column.comparison.figure import plot_comparison
from column.comparison.levels import model_levels, read_levels
from column.comparison.means import time_mean
from column.comparison.regridding import regrid

__all__ = ["compare", "model_levels", "plot_comparison", "read_levels", "regrid", "time_mean", "to_cmip"]
