"""Weather from the files that people have, as an SI Dataset that can drive a column."""

from column.files.forcing.preparing import prepare_forcing
from column.files.forcing.reading import read_forcing

__all__ = ["prepare_forcing", "read_forcing"]
