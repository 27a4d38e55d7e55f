"""Units are checked at the door; everything inside is a plain SI array."""

from column.units.functions import with_units
from column.units.measures import Measure, Values, along, measure, to_si
from column.units.parsing import Unit, parse_unit

__all__ = ["Measure", "Unit", "Values", "along", "measure", "parse_unit", "to_si", "with_units"]
