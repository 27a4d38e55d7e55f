"""Dates and durations as the seconds that a file holds, and back."""

import datetime
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from column.errors import InputError
from column.model.initial import NOMINAL_START
from column.units import to_si

SINCE = "seconds since "
UNDATED_UNITS = SINCE + NOMINAL_START
CALENDAR = "proleptic_gregorian"
_SECOND = np.timedelta64(1, "s")


def kind_of(name: str, variable: xr.Variable) -> str | None:
    """What times a variable holds: "datetime64[s]" or the like, "cftime", "undated", or None."""
    if isinstance(variable.dtype, pd.DatetimeTZDtype):
        return f"datetime64[{variable.dtype.unit}]"
    if variable.dtype.kind in "Mm":
        return str(variable.dtype)
    if variable.dtype == object and variable.size:
        first = variable.values.flat[0]
        return (
            "cftime" if hasattr(first, "calendar") else "datetime64[us]" if isinstance(first, datetime.date) else None
        )
    if name == "time" and variable.dtype.kind in "fiu":
        with suppress(InputError):
            to_si(name, xr.DataArray(1.0, attrs=variable.attrs), "s")
            return "undated"
    return None


def to_seconds(name: str, variable: xr.Variable, kind: str, parent: xr.Variable) -> xr.Variable:
    """`variable` as numbers. It counts from the first date of its `parent`: itself, or what it is the bounds of."""
    if kind == "cftime":
        origin = parent.values.flat[0].replace(microsecond=0)
        values = np.asarray(variable.values - origin).astype("timedelta64[us]") / _SECOND
        attrs = {"units": SINCE + origin.isoformat(" "), "calendar": origin.calendar}
    elif kind.startswith("datetime64"):
        known = _dates(parent)[~np.isnat(_dates(parent))]
        origin = known[0].astype("datetime64[s]") if known.size else np.datetime64(NOMINAL_START, "s")
        values = (_dates(variable) - origin) / _SECOND
        attrs = {"units": SINCE + str(origin).replace("T", " "), "calendar": CALENDAR}
    else:
        values = to_si(name, xr.DataArray(variable.values, attrs=parent.attrs), "s")
        attrs = {"units": "s"}
        if name == "time":
            comment = "The times are undated: the date in their units is nominal."
            attrs = {"units": UNDATED_UNITS, "calendar": CALENDAR, "comment": comment}
    return xr.Variable(variable.dims, values, variable.attrs | attrs)


def _dates(variable: xr.Variable) -> Any:
    if variable.dtype.kind == "M" and isinstance(variable.dtype, np.dtype):
        return np.asarray(variable.values)
    return pd.to_datetime(np.ravel(variable.values), utc=True).tz_localize(None).to_numpy().reshape(variable.shape)


def from_seconds(variable: xr.Variable, kind: str, parent: xr.Variable) -> xr.Variable:
    """The reverse of `to_seconds`, to the microsecond. Units that another program has rewritten are honoured."""
    units, calendar = str(parent.attrs.get("units")), parent.attrs.get("calendar", "standard")
    values = variable.values
    if units in (UNDATED_UNITS, "s") and kind == "undated":
        return variable
    if units in (UNDATED_UNITS, "s") and kind.startswith("timedelta64"):
        return xr.Variable(variable.dims, _durations(values).astype(kind), variable.attrs)
    exact = units.startswith(SINCE)
    coded = xr.Variable((), 0, {"units": units, "calendar": calendar}) if exact else variable.copy(deep=False)
    coded.attrs = {"units": units, "calendar": calendar}
    dates = xr.coders.CFDatetimeCoder(use_cftime=kind == "cftime", time_unit="us").decode(coded).values
    if exact:
        dates = dates + (_durations(values).astype(object) if kind == "cftime" else _durations(values))
    if kind.startswith("datetime64") and np.array_equal(dates.astype(kind), dates, equal_nan=True):
        dates = dates.astype(kind)
    return xr.Variable(variable.dims, np.asarray(dates), variable.attrs)


def _durations(seconds: Any) -> Any:
    whole = np.floor(seconds)
    return whole.astype("timedelta64[s]") + np.round((seconds - whole) * 1e6).astype("timedelta64[us]")
