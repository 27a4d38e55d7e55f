"""From a file's columns to our variables: SI units, no fill values, nothing impossible."""

import re
import unicodedata

import numpy as np
import xarray as xr

from column.errors import InputError
from column.files.forcing.names import Pick, plain
from column.files.forcing.notes import Notes, counted, listed, moment
from column.files.forcing.raw import Raw
from column.files.forcing.variables import VARIABLES
from column.files.forcing.weather import CODE_TABLE, is_metar
from column.units import parse_unit

FILLS = (-99999, -9999.99, -9999.9, -9999, -7999, -6999, -999.99, -999.9, -999)
_NO_UNIT = {"", "-", "--", "#", "na", "n/a", "none"}

# How loggers and networks spell units, in lower case without spaces, brackets, carets or "+1".
_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
        "m/s": "m/s ms-1 m/sec mps",
        "m": "m",
        "km": "km",
        "nmi": "nm nmi",  # no forcing is in nanometres
        "mile": "sm",
        "cm/s": "cm/s cms-1",
        "km/h": "km/h kmh-1 kph",
        "knot": "kt kts kn",
        "W/m2": "w/m2 wm-2",
        "degC": "c oc degc degreec degreesc celsius degreecelsius degreescelsius",
        "degF": "f degf degreef degreesf fahrenheit",
        "K": "k degk degreek degreesk kelvin degreeskelvin",
        "Pa": "pa",
        "hPa": "hpa mb millibars",
        "kPa": "kpa",
        "g/m3": "gm-3",
        "kg/m3": "kgm-3",
        "%": "%rh pct percent",
        "1": "kgkg-1 fraction unitless dimensionless 0-1",
    }.items()
    for spelling in spellings.split()
}


def convert(raw: Raw, notes: Notes) -> xr.Dataset:
    """Each variable from the first of its columns that has a valid value."""
    forcing = xr.Dataset(coords={"time": raw.data.time})
    for name, picks in raw.picks.items():
        for pick in picks:
            forcing[name] = _read(name, pick, raw, notes)
            if forcing[name].notnull().any():
                break
    return forcing


def _read(name: str, pick: Pick, raw: Raw, notes: Notes) -> xr.DataArray:
    column = raw.data[pick.column]
    values = column.astype(float)
    filled = np.isfinite(values) & (abs(values) > 1e30)  # NetCDF's default fill, and its like
    for fill in (*FILLS, raw.layout.fills.get(name, np.nan)):
        filled |= abs(values - fill) < 1e-3
    values = values.where(~filled)
    values.attrs = VARIABLES[name].attrs
    if values.isnull().all():
        notes.append(f"The column {pick.column}, for {name}, is missing in every record.")
        return values
    try:
        stated = str(column.attrs.get("code_table", column.attrs.get("units", "")))
        unit = _unit(name, pick, raw.layout.spellings.get(stated.casefold(), stated))
    except InputError as error:
        if pick.by_user:
            raise InputError(f"columns: {name} = {pick.column!r}: {error}") from None
        notes.warn(f"Left out {name} from {pick.column}: {error}")
        return values.copy(data=np.full(values.shape, np.nan))
    scale, offset, _ = parse_unit(unit)
    others = [other.column for other in raw.picks[name] if other is not pick]
    estimated = raw.layout.estimates and re.search(raw.layout.estimates, plain(pick.column))
    notes.append(
        f"Read {name} from {pick.column}"
        + (f" in {unit}" if unit != "1" else "")
        + (", with its sign reversed" if pick.sign < 0 else "")
        + (", which its producer has gap-filled or estimated" if estimated else "")
        + (f"; the file also has {listed(others, 6)}." if others else ".")
    )
    return _possible(name, values.copy(data=pick.sign * values.values * scale + offset), pick.column, notes)


def _unit(name: str, pick: Pick, stated: str) -> str:
    """The user's word counts before the file's, and the file's before the format's convention."""
    if name == "weather_code":
        table = pick.unit or pick.usual_unit or stated
        if is_metar(table) or _squeezed(table) == _squeezed(CODE_TABLE):
            return "1"
        raise InputError(
            f'its code table is not stated. Give "{pick.column} [{CODE_TABLE}]" or "{pick.column} [METAR]" '
            "in columns; other tables are not read."
        )
    stated = "" if stated.strip("[]() ").casefold() in _NO_UNIT else stated
    text = pick.unit or stated or pick.usual_unit
    wanted = VARIABLES[name].unit
    mend = f'Give its unit in columns, as in {{"{name}": "{pick.column} [{wanted}]"}}.'
    if not text:
        raise InputError(f"it has no unit. {mend}")
    unit = _SPELLINGS.get(_squeezed(text), re.sub(r"[\[\]{}]", "", text).strip())
    try:
        fits = parse_unit(unit).unit == parse_unit(wanted).unit
    except InputError:
        raise InputError(f"its unit {text!r} is not understood. {mend}") from None
    if not fits:
        raise InputError(f"its unit {text!r} cannot be converted to {wanted}. {mend}")
    return unit


def _squeezed(unit: str) -> str:
    """Also without a degree sign, whatever a code page has made of that."""
    text = re.sub(r"\+1|\*\*|[\s\[\](){}^_+]", "", unicodedata.normalize("NFKC", unit).casefold())
    return re.sub(r"^[^ -~]+(?=[cfk]$)", "", text)


def _possible(name: str, values: xr.DataArray, column: str, notes: Notes) -> xr.DataArray:
    """`values` without the impossible ones; without any, if so many are that the unit must be wrong."""
    variable = VARIABLES[name]
    wrong = (values < variable.lowest) | (values > variable.highest)
    limits = f"outside {variable.lowest:g} to {variable.highest:g} {variable.unit}".removesuffix(" 1")
    if name == "obukhov_length":
        wrong, limits = values == 0, "exactly 0"
    elif name == "weather_code":
        wrong, limits = wrong | (values % 1 > 0), "not a whole number from 0 to 99"
    elif name == "relative_humidity" and values.max() <= variable.highest / 100:
        wrong, limits = values.notnull(), "never above 1.1 %, as if they were fractions"
    if not wrong.any():
        return values
    # Distinct values are counted, so that an unknown fill value does not pass for a wrong unit.
    bad, good = (np.unique(values.values[mask.values]).size for mask in (wrong, values.notnull() & ~wrong))
    first = np.unravel_index(wrong.values.argmax(), wrong.shape)
    time = values[first].time.values[()]
    example = f"first {values.values[first]:g} at {moment(time)}"
    if bad > good:
        notes.warn(
            f"Discarded all of {name}: most values of {column} are impossible ({limits}; {example}). "
            "If its unit is another, give that in columns."
        )
        return values.where(False)
    notes.warn(f"Discarded {counted(wrong.sum(), 'impossible value')} of {name} ({limits}; {example}).")
    return values.where(~wrong)
