"""Every public name of `column`."""

from column.errors import ColumnWarning, InputError
from column.units import Values, along, to_si, with_units

__all__ = ["ColumnWarning", "InputError", "Values", "along", "to_si", "with_units"]
