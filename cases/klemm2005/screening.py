"""Which records of low visibility are fog."""

from enum import IntEnum

import numpy as np
import xarray as xr

from column import Values

#: In WMO code table 4680: mist, and the six kinds of fog.
FOG_CODES = (10, 30, 31, 32, 33, 34, 35)
#: Diamond dust, blowing snow or sand, and everything from 40 up.
PRECIPITATION_CODES = (11, 27, 28, 29, *range(40, 100))


class Weather(IntEnum):
    NO_FOG = 0
    FOG = 1
    PRECIPITATION = 2
    HAZE_OR_OTHER_CODE = 3
    DRY_AIR = 4
    UNKNOWN = 5


SCREENED = {
    Weather.PRECIPITATION: "in rain, snow or other precipitation",
    Weather.HAZE_OR_OTHER_CODE: "with a code for haze or other weather",
    Weather.DRY_AIR: "in dry air, without a code",
}


def screen(met: xr.Dataset, fog_visibility: Values, fog_humidity: Values) -> xr.DataArray:
    """The `Weather` of each record. The code decides; where there is none, the humidity.

    If the forcing has neither variable, all low visibility is fog. If only one record lacks both, it is unknown.
    """
    cause: Values = Weather.UNKNOWN if can_screen(met) else Weather.FOG
    if "relative_humidity" in met:
        humidity = met.relative_humidity
        cause = xr.where(humidity >= fog_humidity, Weather.FOG, Weather.DRY_AIR).where(humidity.notnull(), cause)
    if "weather_code" in met:
        code = met.weather_code
        other = xr.where(code.isin(PRECIPITATION_CODES), Weather.PRECIPITATION, Weather.HAZE_OR_OTHER_CODE)
        cause = other.where(~code.isin(FOG_CODES), Weather.FOG).where(code.notnull(), cause)
    weather = xr.where(met.visibility < fog_visibility, cause, Weather.NO_FOG)
    return _flags(weather.where(met.visibility.notnull(), Weather.UNKNOWN))


def can_screen(met: xr.Dataset) -> bool:
    return "weather_code" in met or "relative_humidity" in met


def from_water(water: xr.DataArray) -> xr.DataArray:
    """The `Weather` where droplets were measured, which needs no screen."""
    return _flags(xr.where(water > 0, Weather.FOG, Weather.NO_FOG).where(water.notnull(), Weather.UNKNOWN))


def _flags(weather: xr.DataArray) -> xr.DataArray:
    weather = weather.astype(np.int8)
    weather.attrs = {
        "units": "1",
        "long_name": "fog, or why low visibility is not fog",
        "flag_values": np.array(list(Weather), np.int8),
        "flag_meanings": " ".join(kind.name.lower() for kind in Weather),
    }
    return weather
