"""The reader of NetCDF files."""

import re
from collections.abc import Mapping
from dataclasses import replace

import xarray as xr

from column.errors import InputError
from column.files.forcing.calendars import DURATION, with_time
from column.files.forcing.layouts import NETCDF_LAYOUTS, Layout
from column.files.forcing.names import Pick, known_picks, overridden, recognise
from column.files.forcing.notes import Notes, listed
from column.files.forcing.points import Place, nearest, with_positions
from column.files.forcing.producers import ADJUSTMENTS
from column.files.forcing.raw import Raw
from column.files.forcing.variables import VARIABLES

_LEVELS = re.compile(r"z|p?lev(el)?\d*|\w+_level|height\w*|alt(itude)?|depth|pressure|isobaric\w*", re.I)


def read_netcdf(file: xr.Dataset, mapped: Mapping[str, Pick], place: Place | None, notes: Notes) -> Raw:
    """`file` is open but not loaded, so that only the chosen point of the chosen variables is read."""
    layout = recognise(map(str, file.variables), NETCDF_LAYOUTS)
    file = with_positions(with_time(file, mapped.get("time")))
    picks = _picks(file, layout, mapped, notes)
    if place:
        file = nearest(file, place, notes)
    file = file.squeeze([dim for dim, size in file.sizes.items() if size == 1 and dim != "time"])
    data = file[list(dict.fromkeys(pick.column for group in picks.values() for pick in group))]
    bounded = DURATION in file.coords
    raw = Raw(data, layout, picks, "start" if bounded else layout.stamps, file[DURATION].values if bounded else None)
    if adjust := ADJUSTMENTS.get(layout.name):
        raw = adjust(raw, file, notes)
    layout = replace(layout, heights=(_height(raw, "wind_speed", "eastward_wind"), _height(raw, "air_temperature")))
    return replace(raw, data=_bare(raw.data).compute(), layout=layout)


def _picks(file: xr.Dataset, layout: Layout, mapped: Mapping[str, Pick], notes: Notes) -> dict[str, list[Pick]]:
    series = [str(name) for name, found in file.items() if "time" in found.dims and found.dtype.kind in "fiu"]
    by_name = known_picks(layout, series)
    known = {}
    for name in VARIABLES:
        found: dict[str, Pick] = {}
        for pick in by_name.get(name, []) + _by_standard_name(name, file, series):
            found.setdefault(pick.column, _signed(name, pick, file[pick.column]))
        if near := [pick for pick in found.values() if _at_surface(file[pick.column])]:
            known[name] = sorted(near, key=lambda pick: bool(_extreme(file[pick.column])))
        elif found and name not in mapped:
            notes.append(f"Left out {name} from {listed(found)}, which is on levels and not at the surface.")
    picks = overridden(known, mapped, series)
    if not picks:
        raise InputError(
            f"none of its variables over time ({listed(series)}) is a known forcing variable at the surface. "
            'Say which is which, as in columns={"u_star": "ustar"}.'
        )
    for name, (pick, *_) in picks.items():
        if extreme := _extreme(file[pick.column]):
            notes.append(f"The file's {name} is the {extreme} over each interval, and not the mean.")
    return picks


def _by_standard_name(name: str, file: xr.Dataset, series: list[str]) -> list[Pick]:
    return [
        Pick(column)
        for standard_name in VARIABLES[name].standard_names
        for column in series
        if file[column].attrs.get("standard_name") == standard_name
    ]


def _signed(name: str, pick: Pick, array: xr.DataArray) -> Pick:
    """A heat flux that says it counts downward does so, whatever it is called."""
    downward = array.attrs.get("positive") == "down" or "_downward_" in str(array.attrs.get("standard_name"))
    return replace(pick, sign=-1) if downward and name.endswith("heat_flux") else pick


def _extreme(array: xr.DataArray) -> str:
    method = re.search(r"time: (maximum|minimum)", str(array.attrs.get("cell_methods", "")))
    return method[1] if method else ""


def _at_surface(array: xr.DataArray) -> bool:
    """Whether an array has no vertical axis, or a single level that is given as a length."""
    for dim in array.dims:
        attrs = array[dim].attrs
        vertical = _LEVELS.fullmatch(str(dim)) or attrs.get("axis") == "Z" or "positive" in attrs
        if vertical and (array.sizes[dim] > 1 or attrs.get("units", "m") not in ("m", "meters", "metres")):
            return False
    return True


def _height(raw: Raw, *names: str) -> float | None:
    """The height that the file, or else its layout, gives to the first of the variables `names`."""
    arrays = [raw.data[raw.picks[name][0].column] for name in names if name in raw.picks]
    for array in arrays[:1]:
        # A Dataset shares its scalar coordinates among all variables: only their own list tells them apart.
        for name in str(array.encoding.get("coordinates", "")).split():
            found = array.coords.get(name)
            if found is not None and found.ndim == 0 and found.attrs.get("standard_name") == "height":
                return float(found) if found.attrs.get("units") == "m" and found > 0 else None
    return raw.layout.heights["air_temperature" in names]


def _bare(data: xr.Dataset) -> xr.Dataset:
    """`data` with only the coordinates that label its columns, and nothing that points into the file."""
    labels = {*data.dims, "latitude", "longitude"}
    data = data.drop_vars(set(data.coords) - labels).drop_encoding()
    for name in data.coords:
        data[name].attrs = {key: value for key, value in data[name].attrs.items() if key != "bounds"}
    return data
