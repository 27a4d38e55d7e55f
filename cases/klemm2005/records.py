"""Sums over records that may have gaps, and the labels of what comes of them."""

from collections.abc import Mapping

import numpy as np
import xarray as xr

from column import InputError, Values

_LONGEST_HOLD = 5400.0  # s; as long as an airport's hourly report may stand

_FLUX, _WATER = "kg m-2 s-1", "kg m-2"
LABELS = {
    "duration": ("s", "length of the record"),
    "liquid_water_content": ("kg m-3", "liquid water content of the fog"),
    "wind_speed": ("m s-1", "wind speed"),
    "u_star": ("m s-1", "friction velocity"),
    "deposition_flux": (_FLUX, "fog water flux toward the ground"),
    "turbulent_deposition": (_FLUX, "fog water flux toward the ground by turbulence"),
    "sedimentation": (_FLUX, "fog water flux toward the ground by sedimentation"),
    "deposition_velocity": ("m s-1", "fog water flux over the liquid water content"),
    "canopy_capture": (_FLUX, "fog water flux to leaves and twigs"),
    "ground_deposition": (_FLUX, "fog water flux to the ground"),
    "fogdes_flux": (_FLUX, "fog water flux by FogDES"),
    "fog_water": (_WATER, "fog water deposited over the record"),
    "fog_water_lower": (_WATER, "lower limit of fog water, from the uncertainty of the inputs"),
    "fog_water_upper": (_WATER, "upper limit of fog water, from the uncertainty of the inputs"),
    "fog_water_by_size": (_WATER, "fog water deposited from each size bin"),
    "fogdes_fog_water": (_WATER, "fog water over the record by FogDES"),
    "capture": (_WATER, "fog water captured in each layer"),
    "mean_liquid_water_content": ("kg m-3", "mean liquid water content during fog"),
    "budget_residual": (_WATER, "water in at the top, less capture and deposition to the ground"),
    "error_factor": ("1", "factor from a modelled sum to either of its limits"),
    "coverage": ("1", "share of the time with data"),
    "monthly_fog_water": (_WATER, "fog water deposited in the month"),
    "monthly_fog_water_lower": (_WATER, "lower limit of the month's fog water"),
    "monthly_fog_water_upper": (_WATER, "upper limit of the month's fog water"),
    "monthly_fogdes_fog_water": (_WATER, "fog water in the month by FogDES"),
    "monthly_coverage": ("1", "share of the calendar month with data"),
}


def labelled(
    variables: Mapping[str, xr.DataArray], labels: Mapping[str, tuple[str, str]] = LABELS
) -> dict[str, xr.DataArray]:
    """`variables` with their units and long names, and the batch's dimensions first."""
    return {
        name: array.transpose(..., "month", "time", "z", missing_dims="ignore")
        .drop_attrs(deep=False)
        .assign_attrs(units=labels[name][0], long_name=labels[name][1])
        for name, array in variables.items()
    }


def seconds(name: str, time: xr.DataArray) -> Values:
    """Since the first of two or more increasing dates, in any calendar."""
    dated = time.size > 1 and (time.dtype.kind == "M" or hasattr(time.values[0], "calendar"))
    if dated:
        since = (time.values - time.values[0]).astype("timedelta64[ns]") / np.timedelta64(1, "s")
        if np.all(np.diff(since) > 0):
            return since
    raise InputError(f"{name} needs two or more increasing dates along time, to tell how long a record lasts.")


def durations(time: xr.DataArray) -> tuple[xr.DataArray, float]:
    """How long each record lasts, and the span of them all, in seconds.

    A record lasts until the next. Where the times jump, it lasts as long as usual, and the rest is a gap.
    On a regular clock every absent record is such a jump; reports at odd times may stand for longer.
    """
    since = seconds("forcing", time)
    steps = np.diff(since)
    usual = np.quantile(steps, 0.5, method="lower")
    regular = np.all(np.abs(steps / usual - np.maximum(np.round(steps / usual), 1)) < 0.1)
    steps = np.where(steps > max(1.5 * usual, 0 if regular else _LONGEST_HOLD), usual, steps)
    return xr.DataArray(np.append(steps, steps[-1]), {"time": time}), since[-1] + steps[-1]


def monthly(amounts: xr.DataArray) -> xr.DataArray:
    """Sums along `month`, by the start of each record; NaN for a month without data."""
    sums = amounts.resample(time="MS").sum(min_count=1).rename(time="month")
    return sums.assign_coords(month=("month", sums.month.values, {"long_name": "start of the month"}))


def monthly_coverage(flux: xr.DataArray, duration: xr.DataArray) -> xr.DataArray:
    covered = monthly(duration * flux.notnull()).fillna(0)
    return (covered / (86400 * covered.month.dt.days_in_month)).clip(max=1)


def synthetic_record() -> xr.Dataset:
    """Three months of half-hours on an imaginary mountain: spells of fog, a snowfall and two days without data."""
    time = xr.date_range("2001-10-01", "2002-01-01", freq="30min", inclusive="left")
    day = np.arange(len(time)) / 48

    def wave(days: float) -> Values:
        return np.sin(2 * np.pi * day / days)

    murk = 0.6 * wave(5.3) + 0.4 * wave(13.7) + 0.3 * wave(1) + day / 300
    visibility = 90 + 2e4 / (1 + np.exp(9 * (murk - 0.15)))
    code = np.where(visibility < 1000, np.where((day > 70) & (day < 74), 72, 30), 0)
    lost = (day >= 40) & (day < 42)
    variables = {
        "visibility": (visibility, "m"),
        "weather_code": (code, "1"),
        "wind_speed": (3 + 1.3 * wave(3.1) + 0.8 * wave(0.43), "m s-1"),
    }
    return xr.Dataset(
        {name: ("time", np.where(lost, np.nan, values), {"units": unit}) for name, (values, unit) in variables.items()},
        {"time": ("time", time, {"standard_name": "time", "long_name": "start of the interval"})},
        {"source": "a synthetic record"},
    )
