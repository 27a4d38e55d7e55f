"""From a Dataset to what a file holds, and back. One attribute of the file records every difference."""

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from column.errors import InputError
from column.files import conventions, times
from column.model.result import FORMAT_VERSION

LAYOUT = "aerocolumn_layout"


def encode(dataset: xr.Dataset) -> xr.Dataset:
    """What a file holds for `dataset`, which stays as it is. Lazy values stay lazy."""
    if not isinstance(dataset, xr.Dataset):
        mend = 'Make it one with .to_dataset(name="...").' if isinstance(dataset, xr.DataArray) else "Give a result."
        raise InputError(f"dataset is a {type(dataset).__name__}, not an xarray Dataset. {mend}")
    stacked = {
        str(dim): list(index.names)
        for dim, index in dataset.indexes.items()
        if isinstance(index, pd.MultiIndex) and dim in dataset.dims
    }
    dataset = dataset.reset_index(list(stacked))
    dataset.attrs = {key: value for key, value in dataset.attrs.items() if key != LAYOUT}
    numbers, kinds = conventions.storable(dataset)
    file, names, dims = conventions.conforming(numbers)

    variables = {}
    for name, given in ((str(name), found) for name, found in dataset.variables.items()):
        written = file.variables[names.get(name, name)]
        attrs = given.attrs | ({"units": "s"} if kinds.get(name) == "undated" and "units" in given.attrs else {})
        moved = written.dims != tuple(dims.get(str(dim), dim) for dim in given.dims)
        entry = {"times": kinds.get(name), "order": moved and given.dims, "attrs": _undoing(written.attrs, attrs)}
        variables[name] = _filled(entry)
    layout = {
        "names": {new: old for old, new in names.items()},
        "dimensions": {new: old for old, new in dims.items()},
        "stacked": stacked,
        "variables": _filled(variables),
        "attrs": _undoing(file.attrs, dataset.attrs),
    }
    file.attrs = _stamped(file.attrs) | {LAYOUT: json.dumps(_filled(layout), default=_for_json)}
    return file


def decode(file: xr.Dataset) -> xr.Dataset:
    """The Dataset that `encode` was given. Whatever another program has cut from the file is passed over."""
    layout = json.loads(file.attrs.get(LAYOUT, "{}"))
    names, dims, owners = layout.get("names", {}), layout.get("dimensions", {}), conventions.parents(file)
    variables = {}
    for name, variable in file.variables.items():
        entry = layout.get("variables", {}).get(names.get(name, name), {})
        undo = entry.get("attrs", {})
        if kind := entry.get("times"):
            variable = times.from_seconds(variable, kind, file.variables[owners.get(str(name), name)])
            undo = undo | ({"units": None} if variable.dtype.kind in "MO" else {})
        values = np.array(variable.values.tolist(), str) if variable.dtype.kind in "OT" and not kind else variable.data
        variable = xr.Variable([dims.get(dim, dim) for dim in variable.dims], values, _undone(variable.attrs, undo))
        variables[names.get(name, name)] = variable.transpose(*entry.get("order", ()), ..., missing_dims="ignore")
    coords = {names.get(name, name): variables.pop(names.get(name, name)) for name in file.coords}
    dataset = xr.Dataset(variables, coords, _undone(file.attrs, layout.get("attrs", {}) | {LAYOUT: None}))
    stacked = layout.get("stacked", {}).items()
    return dataset.set_index({dim: levels for dim, levels in stacked if dim in dataset.dims and {*levels} <= {*coords}})


def check_version(attrs: Mapping[Any, Any]) -> None:
    """Refuse a file that is not ours, or is of a format yet to come."""
    found = attrs.get("format_version")
    if "aerocolumn_version" not in attrs or not isinstance(found, int | np.integer) or found < 1:
        raise InputError(
            "aerocolumn did not write it: it lacks the attributes aerocolumn_version and format_version. Read "
            "weather with read_forcing, and anything else with xarray."
        )
    if found > FORMAT_VERSION:
        raise InputError(
            f"it has format_version {found}, from aerocolumn {attrs['aerocolumn_version']}, and this release reads "
            f"up to {FORMAT_VERSION}. Upgrade aerocolumn."
        )


def _stamped(attrs: Mapping[Any, Any]) -> dict[str, Any]:
    release = version("aerocolumn")
    line = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ} written by aerocolumn {release}"
    history = f"{attrs['history']}\n{line}" if "history" in attrs else line
    defaults = {"title": "Data from the column model aerocolumn", "aerocolumn_version": release}
    return defaults | dict(attrs) | {"Conventions": "CF-1.11", "history": history, "format_version": FORMAT_VERSION}


def _undoing(written: Mapping[Any, Any], given: Mapping[Any, Any]) -> dict[str, Any]:
    """The attributes that differ, as they were given; None for those that were not."""
    return {str(key): given.get(key) for key in {**written, **given} if repr(written.get(key)) != repr(given.get(key))}


def _undone(attrs: Mapping[Any, Any], undo: Mapping[str, Any]) -> dict[str, Any]:
    merged = {key: value.item() if isinstance(value, np.generic) else value for key, value in attrs.items()} | dict(
        undo
    )
    return {key: value for key, value in merged.items() if value is not None}


def _filled(entries: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entries.items() if value}


def _for_json(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else str(value)
