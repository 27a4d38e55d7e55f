"""Size bins as a `diameter` dimension, the spectra that fill them, and sums over them."""

from column.sizes.bins import SizeBins
from column.sizes.sums import as_mass, as_number, particulate_matter, total_mass, total_number

__all__ = ["SizeBins", "as_mass", "as_number", "particulate_matter", "total_mass", "total_number"]
