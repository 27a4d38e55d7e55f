"""A parameter that varies with height."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from column.errors import InputError
from column.numerics.remapping import cell_means, interpolate
from column.units import Measure, Values, measure, to_si
from column.units.measures import show

HEIGHT_NAMES = ("z", "z_face", "height")


@dataclass(frozen=True, eq=False)
class Profile:
    """Straight lines through `values` at increasing `heights`, level beyond both ends. All in SI."""

    heights: Values
    values: Values

    def __call__(self, z: Values) -> Values:
        """The values at the heights `z`."""
        return interpolate(self.heights, self.values, np.asarray(z))

    def means(self, faces: Values) -> Values:
        """The exact means between each two of `faces`."""
        return cell_means(self.heights, self.values, np.ravel(faces))

    @classmethod
    def of(cls, found: Measure, values: Values) -> "Profile":
        """The profile that `as_profile` found, with `values` in place of its own."""
        return cls(found.coords["z"].values if "z" in found.dims else np.zeros(1), values)


#: The annotation of such a parameter: a Profile inside a plugin, and any quantity or table outside it.
Varying: TypeAlias = Profile | Any


def as_profile(name: str, value: Any, unit: str) -> Measure:
    """A constant, a DataArray over height or a {height: value} table, with increasing `z` as its last axis."""
    if isinstance(value, Mapping):
        heights, found = (
            to_si(f"The heights of {name}", list(value), "m"),
            measure(name, [*value.values()], unit),
        )
        if heights.ndim != 1 or np.ndim(found.values) != 1:
            raise InputError(f"{name} = {show(value)}: give one value for each height, or else a DataArray.")
        found, dim = replace(found, dims=("z",)), "z"
    else:
        found = measure(name, value, unit)
        dim = next((dim for dim in HEIGHT_NAMES if dim in found.dims), "")
        if not dim:
            return found
        if dim not in found.coords:
            raise InputError(f"{name} = {show(value)}: it has no heights. Give {dim} a coordinate, with units.")
        heights = to_si(f"The coordinate {dim} of {name}", xr.DataArray(found.coords[dim]), "m")
    order = np.argsort(heights)
    if not (np.isfinite(heights).all() and np.all(np.diff(heights[order]) > 0)):
        raise InputError(f"{name} = {show(value)}: a height is repeated or not finite. Give each one once.")
    coords = {key: coord for key, coord in found.coords.items() if dim not in coord.dims}
    return Measure(
        np.moveaxis(found.values, found.dims.index(dim), -1)[..., order],
        found.unit,
        (*(other for other in found.dims if other != dim), "z"),
        coords | {"z": xr.Variable("z", heights[order], {"units": "m"})},
    )
