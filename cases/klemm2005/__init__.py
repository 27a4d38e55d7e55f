"""Fog water at a canopy's top, modelled and measured: Klemm, Wrzesinsky & Scheer (2005), Atmos. Environ. 39, 5375."""

from cases.klemm2005.comparison import compare_monthly
from cases.klemm2005.droplets import droplet_spectrum, liquid_water_content
from cases.klemm2005.forest import FogForest
from cases.klemm2005.marine import MarineFog
from cases.klemm2005.measurement import eddy_covariance

__all__ = ["FogForest", "MarineFog", "compare_monthly", "droplet_spectrum", "eddy_covariance", "liquid_water_content"]
