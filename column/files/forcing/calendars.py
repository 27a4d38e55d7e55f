"""The time axis of a NetCDF file, in any calendar."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from column.errors import InputError
from column.files.forcing.names import Pick, locate
from column.files.forcing.notes import listed
from column.files.forcing.timeline import later, seconds_of

DURATION = "duration of the interval"


def with_time(data: xr.Dataset, mapped: Pick | None) -> xr.Dataset:
    """`data` along the dimension `time`, decoded. Given bounds, it has their starts and a `DURATION`."""
    names = list(map(str, data.variables))
    if mapped and mapped.is_none:
        raise InputError('columns has time = "none", which is for text tables only. Leave it out.')
    name = locate("time", mapped, names).column if mapped else _find(data)
    axis = data[name].variable
    if axis.ndim > 1:
        raise InputError(f"its times, {name}, span {listed(axis.dims)}. Save it with one time dimension.")
    if not axis.size:
        raise InputError("it has no records.")
    attrs = axis.attrs | ({"units": mapped.unit} if mapped and mapped.unit else {})
    times = _decode(name, np.atleast_1d(axis.values), attrs)
    coords: dict[str, Any] = {}
    if (bounds := data.variables.get(attrs.get("bounds", ""))) is not None and bounds.size == 2 * times.size:
        edges = np.sort(bounds.transpose(*axis.dims, ...).values.reshape(-1, 2), axis=1)
        if (edges[:, 1] > edges[:, 0]).all():
            units = attrs | bounds.attrs if " since " in str(bounds.attrs.get("units")) else attrs
            times, ends = (_decode(name, edge, units) for edge in edges.T)
            coords[DURATION] = ("time", (ends - times).astype("timedelta64[us]") / np.timedelta64(1, "s"))
    data = data.drop_vars({name, "time", attrs.get("bounds", "time")}, errors="ignore")
    if axis.dims != ("time",):
        data = data.drop_dims("time", errors="ignore")
        data = data.rename({axis.dims[0]: "time"}) if axis.dims else data.expand_dims("time")
    return data.assign_coords(time=times, **coords)


def _find(data: xr.Dataset) -> str:
    if "Times" in data.variables and data.Times.dtype.kind in "SOU":
        return "Times"
    dated = [str(name) for name, v in data.variables.items() if " since " in str(v.attrs.get("units")).lower()]
    if not dated:
        raise InputError(
            'it has no time axis: no variable has units like "hours since 2020-01-01". Add one, or name it, '
            'as in columns={"time": "t [hours since 2020-01-01]"}.'
        )
    return min(dated, key=lambda name: (name != "valid_time", name not in data.dims, data[name].ndim != 1))


def _decode(name: str, values: NDArray[Any], attrs: dict[Any, Any]) -> NDArray[Any]:
    # ARM writes the zone as an unsigned " 0:00", which would be taken for the time of day.
    units = re.sub(r"(:\d\d(?:\.\d+)?) 0?0:00$", r"\1", str(attrs.get("units", "")).strip())
    units = re.sub(r"(?i)^\w+ since", lambda words: words[0].lower(), units)
    calendar = str(attrs.get("calendar", "standard")).lower()
    try:
        if values.dtype.kind in "SOU":  # WRF's 2020-01-31_12:00:00, in idealised runs from the year 1
            texts = np.char.replace(values.astype(str), "_", " ")
            dates = pd.to_datetime(texts, format="ISO8601", utc=True).tz_localize(None).to_numpy()
            values = (dates.astype("datetime64[ms]") - np.datetime64("1970-01-01")) / np.timedelta64(1, "s")
            units, calendar = "seconds since 1970-01-01", "proleptic_gregorian"
        if " since " not in units or not np.isfinite(values).all():
            raise ValueError(units)
        coded = xr.Dataset({"times": ("record", values.astype(float), {"units": units, "calendar": calendar})})
        with warnings.catch_warnings(action="ignore", category=xr.SerializationWarning):
            times = xr.decode_cf(coded)["times"].values
    except (ValueError, OverflowError):
        raise InputError(
            f"its times, {name}, cannot be read with the units {units!r} and the {calendar} calendar. None "
            f'may be missing; to mend the units, give columns={{"time": "{name} [hours since 2020-01-01]"}}.'
        ) from None
    return _without_jitter(times)


def _without_jitter(times: NDArray[Any]) -> NDArray[Any]:
    """Fractions of a day are seldom exact in binary: records a minute or more apart get whole seconds."""
    if times.dtype != object:
        times = times.astype("datetime64[ns]")
    if np.any(abs(np.diff(seconds_of(times))) < 59):
        return times
    if times.dtype != object:
        return pd.DatetimeIndex(times).round("s").to_numpy()
    fractions = np.array([time.microsecond / 1e6 for time in times])
    return later(times, fractions.round() - fractions)
