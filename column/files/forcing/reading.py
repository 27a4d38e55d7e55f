"""`read_forcing`: open a file, convert its columns, order its records, derive the rest, bridge gaps."""

import gzip
import warnings
import zlib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import xarray as xr

from column.errors import ColumnWarning, InputError, suggest
from column.files.forcing import gaps
from column.files.forcing.converting import convert
from column.files.forcing.deriving import Derivation
from column.files.forcing.names import Pick, user_picks
from column.files.forcing.notes import Notes
from column.files.forcing.raw import Raw
from column.files.forcing.tables import read_table
from column.files.forcing.timeline import STAMPS, regularise
from column.units import to_si


def read_forcing(
    path: str | PathLike[str],
    *,
    fill_gaps: Any = None,
    columns: Mapping[str, Any] | None = None,
    latitude: float | str | None = None,
    longitude: float | str | None = None,
    wind_height: Any = None,
    temperature_height: Any = None,
    stamps: str | None = None,
) -> xr.Dataset:
    """Read weather from a table or a NetCDF file into an SI Dataset over `time`, the start of each interval."""
    if not isinstance(path, str | PathLike):
        raise InputError(f"path is a {type(path).__name__}. Give the path of a file.")
    if stamps is not None and stamps not in STAMPS:
        raise InputError(f"stamps = {stamps!r} is no place in an interval. {suggest(str(stamps), STAMPS)}")
    file, notes = Path(path).expanduser(), Notes()
    longest, mapped = gaps.longest_gap(fill_gaps), user_picks(columns)
    heights = _height("wind_height", wind_height), _height("temperature_height", temperature_height)
    try:
        raw = _open(file, mapped, notes)
        forcing = regularise(convert(raw, notes), raw, stamps, notes)
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from None
    forcing = Derivation(forcing, raw.layout, *heights, notes).results()
    if longest is not None:
        names = list(map(str, forcing.data_vars))
        given, forcing = forcing, gaps.bridge(forcing, names, longest)
        gaps.report(given, forcing, names, longest, notes)
    for sentence in notes.warnings:
        warnings.warn(f"{file.name}: {sentence}", ColumnWarning, stacklevel=2)
    forcing.attrs = {"source": f"{file.name} ({raw.layout.name})", "notes": str(notes)}
    return forcing.transpose(..., "time")


def _height(name: str, value: Any) -> float | None:
    if value is None:
        return None
    metres = to_si(name, value, "m")
    if metres.ndim or not 0.5 <= metres <= 200:
        raise InputError(f'{name} = {value!r}: give one height between 0.5 m and 200 m, like "10 m".')
    return float(metres)


def _open(file: Path, mapped: Mapping[str, Pick], notes: Notes) -> Raw:
    try:
        content = file.read_bytes()
        if content.startswith(b"\x1f\x8b"):
            content = gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"it cannot be read ({error}). Check the path and the file.") from None
    return read_table(content, mapped, notes)
