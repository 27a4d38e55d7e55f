import numpy as np
import pytest
import xarray as xr


@pytest.fixture
def hybrid():
    """A synthetic file in CMIP's layout: three layers, top first, two days of a 360-day calendar, 2 × 2 points."""
    ap, b = np.array([2000.0, 1000, 200, 0]), np.array([0.88, 0.95, 0.99, 1])

    def bounds(half):
        return np.stack([half[:-1], half[1:]], axis=1)

    terms = {"standard_name": "atmosphere_hybrid_sigma_pressure_coordinate", "units": "1", "positive": "down"}
    ps = np.array([1e5, 0.96e5])[:, None, None] * np.array([[1, 0.9], [0.8, 0.7]])
    mixing_ratio = np.broadcast_to(np.array([1e-9, 2e-9, 3e-9])[:, None, None], (2, 3, 2, 2))
    days = {"units": "days since 2001-02-29", "calendar": "360_day", "bounds": "time_bnds"}
    return xr.Dataset(
        {
            "mmrss": (("time", "lev", "lat", "lon"), mixing_ratio, {"units": "kg kg-1", "cell_methods": "time: mean"}),
            "ps": (("time", "lat", "lon"), ps, {"units": "Pa"}),
            "ap": ("lev", bounds(ap).mean(axis=1), {"units": "Pa"}),
            "b": ("lev", bounds(b).mean(axis=1)),
            "ap_bnds": (("lev", "bnds"), bounds(ap)),
            "b_bnds": (("lev", "bnds"), bounds(b)),
            "lev_bnds": (("lev", "bnds"), bounds(ap / 1e5 + b), {"formula_terms": "ap: ap_bnds b: b_bnds ps: ps"}),
            "time_bnds": (("time", "bnds"), [[0.0, 1], [1, 2]]),
        },
        {
            "time": ("time", [0.5, 1.5], days),
            "lev": (
                "lev",
                bounds(ap / 1e5 + b).mean(axis=1),
                terms | {"formula_terms": "ap: ap b: b ps: ps", "bounds": "lev_bnds"},
            ),
            "lat": ("lat", [10.0, 12], {"units": "degrees_north"}),
            "lon": ("lon", [350.0, 352], {"units": "degrees_east"}),
        },
    )
