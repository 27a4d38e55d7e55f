"""Model against measurement, month by month, as in section III.6."""

import numpy as np
import xarray as xr

from cases.klemm2005 import records
from cases.klemm2005.droplets import require_one_of
from column import InputError, to_si

_FLUXES = ("deposition_flux", "turbulent_deposition", "sedimentation")
_WATER = "kg m-2"
_LABELS = {
    "modelled": (_WATER, "modelled fog water"),
    "modelled_lower": (_WATER, "lower limit of the modelled fog water"),
    "modelled_upper": (_WATER, "upper limit of the modelled fog water"),
    "measured": (_WATER, "measured fog water"),
    "measured_lower": (_WATER, "lower 95 % limit of the measured fog water"),
    "measured_upper": (_WATER, "upper 95 % limit of the measured fog water"),
    "deviation": ("1", "modelled over measured, less one"),
    "overlap": ("1", "1 if the two intervals overlap, and 0 if not"),
    "coverage": ("1", "share of the calendar month with both a model and a measurement"),
    "total_modelled": (_WATER, "modelled fog water in all months"),
    "total_measured": (_WATER, "measured fog water in all months"),
    "total_deviation": ("1", "modelled over measured in all months, less one"),
    "slope": ("1", "slope of the measured on the modelled flux, in fog"),
    "r_squared": ("1", "squared correlation of the two fluxes, in fog"),
}


def compare_monthly(model: xr.Dataset, measurement: xr.Dataset, *, flux: str = "deposition_flux") -> xr.Dataset:
    """Monthly sums of a fog case's result and of `eddy_covariance`, over the intervals that both have.

    `flux` may also be "turbulent_deposition" or "sedimentation". The measurement's limits add, in quadrature, the
    larger of `uncertainty` and any `sampling_uncertainty`. Both are the covariance's: sedimentation alone has none.
    """
    require_one_of("flux", flux, _FLUXES)
    for name, given, own in (("model", model, "error_factor"), ("measurement", measurement, "uncertainty")):
        for variable in (flux, "duration", own):
            if not isinstance(given, xr.Dataset) or variable not in given:
                raise InputError(f"{name} has no {variable}. Give a fog case's result, then that of eddy_covariance.")
    model, measurement = xr.align(model, measurement, join="inner")
    if not model.sizes["time"] or not np.allclose(model.duration, measurement.duration):
        raise InputError(
            "model and measurement share no intervals of the same start and length. Average the forcing over "
            "the intervals of the measurement, and run the case again."
        )
    ours, theirs, error = (
        array.copy(data=to_si(str(array.name), array, "kg m-2 s-1"))
        for array in (model[flux], measurement[flux], measurement.uncertainty)
    )
    if "sampling_uncertainty" in measurement:
        error = np.fmax(error, to_si("sampling_uncertainty", measurement.sampling_uncertainty, "kg m-2 s-1"))
    both, duration = ours.notnull() & theirs.notnull(), model.duration
    ours, theirs = ours.where(both), theirs.where(both)
    modelled, measured = records.monthly(ours * duration), records.monthly(theirs * duration)
    margin = 1.96 * records.monthly((error.where(both) * duration) ** 2) ** 0.5 * (flux != "sedimentation")
    lower, upper = modelled / model.error_factor, modelled * model.error_factor
    totals = [sums.sum("month", min_count=1) for sums in (modelled, measured)]
    x, y = (values - values.mean("time") for values in (one.where(ours > 0) for one in (ours, theirs)))
    xx, xy, yy = (product.sum("time") for product in (x * x, x * y, y * y))
    variables = {
        "modelled": modelled,
        "modelled_lower": lower,
        "modelled_upper": upper,
        "measured": measured,
        "measured_lower": measured - margin,
        "measured_upper": measured + margin,
        "deviation": modelled / measured.where(measured != 0) - 1,
        "overlap": ((lower <= measured + margin) & (measured - margin <= upper)).where(margin.notnull()),
        "coverage": records.monthly_coverage(ours, duration),
        "total_modelled": totals[0],
        "total_measured": totals[1],
        "total_deviation": totals[0] / totals[1].where(totals[1] != 0) - 1,
        "slope": xy / xx,
        "r_squared": xy**2 / (xx * yy),
    }
    return xr.Dataset(records.labelled(variables, _LABELS), attrs={"comment": f"A comparison of {flux}."})
