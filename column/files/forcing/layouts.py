"""The kinds of file that are recognised, and the names that each has for our variables.

A layout's columns are written as a user writes `columns`, with "|" between alternatives, best first. A unit
in brackets is the format's convention: it applies only where the file states none.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Layout:
    name: str
    #: A file has this layout if it has all of these names.
    marks: tuple[str, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)
    #: A pattern for what may follow a column's name.
    qualifiers: str = ""
    #: A pattern for the names of columns that are not all measured.
    estimates: str = ""
    #: What the format means by a unit that would otherwise be misread.
    spellings: Mapping[str, str] = field(default_factory=dict)
    #: The place of a time stamp in its interval, where the format says so.
    stamps: str | None = None
    #: The same for each time column, where its name says so.
    named_stamps: Mapping[str, str] = field(default_factory=dict)
    #: The column, if any, that holds the ends of the intervals.
    ends: str = ""
    clock: str = ""
    #: What stands for a missing value in one variable only.
    fills: Mapping[str, float] = field(default_factory=dict)
    #: How long a record holds at most, in seconds, where records come at no fixed step.
    hold: float | None = None
    #: Whether a second record for the same time is a correction of the first.
    corrections: bool = False
    #: A last column that some rows lack.
    optional_last: str = ""
    #: A word that marks a row without values, which may then have any number of fields.
    void: str = ""
    #: The heights of the wind and of the air temperature in metres, where the format fixes them.
    heights: tuple[float | None, float | None] = (None, None)
    #: The height to assume for both otherwise.
    usual_height: float = 10.0


AMERIFLUX = Layout(
    "AmeriFlux or FLUXNET",
    marks=("TIMESTAMP_START | TIMESTAMP_END | TIMESTAMP_MIDDLE | TA_F_MDS | H_F_MDS | WS_F | PA_F",),
    columns={
        "time": "TIMESTAMP_START | TIMESTAMP_END | TIMESTAMP_MIDDLE | TIMESTAMP",
        "u_star": "USTAR [m/s]",
        "obukhov_length": "MO_LENGTH [m]",
        "boundary_layer_height": "PBLH [m]",
        "sensible_heat_flux": "H [W/m2] | H_F_MDS [W/m2]",
        "wind_speed": "WS_F [m/s] | WS [m/s]",
        "air_temperature": "TA_F [degC] | TA [degC] | TA_F_MDS [degC] | TA_EP [degC]",
        "air_pressure": "PA_F [kPa] | PA [kPa] | PA_EP [kPa]",
        "relative_humidity": "RH [%] | RH_EP [%]",
        "vapour_pressure_deficit": "VPD_F [hPa] | VPD [hPa]",
    },
    qualifiers=r"(_pi)?(_f)?(_\d+(_\d+_(\d+|a))?)?(_pi)?(_f)?",  # investigator's, gap-filled, position
    estimates="_f(_|$)",
    named_stamps={"timestamp_start": "start", "timestamp_middle": "middle", "timestamp_end": "end"},
    ends="TIMESTAMP_END",
    void="not_enough_data",
    clock="local standard time",
)

CAMPBELL = Layout(
    "Campbell logger",
    marks=("TIMESTAMP", "RECORD"),
    columns={
        "time": "TIMESTAMP",
        "u_star": "USTAR | u_star",
        "obukhov_length": "MO_LENGTH | L",
        "sensible_heat_flux": "H | Hc | Hs",
        "wind_speed": "WS",
        "air_temperature": "TA",
        "air_pressure": "PA",
        "relative_humidity": "RH",
    },
    qualifiers=r"(_\d+_\d+_\d+)?",
    stamps="end",
)

EDDYPRO = Layout(
    "EddyPro full output",
    marks=("date", "time", "u*", "filename | DOY | (z-d)/L | qc_H | qc_Tau | co2_flux | used_records | x_peak"),
    columns={
        "time": "date + time",
        "u_star": "u* [m/s]",
        "obukhov_length": "L [m]",
        "sensible_heat_flux": "H [W/m2]",
        "wind_speed": "wind_speed [m/s]",
        "air_temperature": "air_temperature [K]",
        "air_pressure": "air_pressure [Pa]",
        "relative_humidity": "RH [%]",
    },
    stamps="end",
    void="not_enough_data",
)

REDDYPROC = Layout(
    "REddyProc",
    marks=("Year", "DoY | Day", "Hour", "Ustar | NEE | Rg", "Rg | NEE | Tair | rH | LE | H"),
    columns={
        "time": "Year + DoY + Hour + Minute [%Y %j %H %M] | Year + DoY + Hour [%Y %j %H]"
        " | Year + Month + Day + Hour + Minute [%Y %m %d %H %M] | Year + Month + Day + Hour [%Y %m %d %H]",
        "u_star": "Ustar [m/s]",
        "sensible_heat_flux": "H [W/m2]",
        "air_temperature": "Tair [degC]",
        "relative_humidity": "rH [%]",
        "vapour_pressure_deficit": "VPD",
    },
    qualifiers="(_orig|_f)?",
    estimates="_f$",
    stamps="end",
)

NDBC = Layout(
    "NDBC",
    marks=("YY | YYYY", "MM", "DD", "hh", "WSPD"),
    columns={
        "time": "YY + MM + DD + hh + mm [%Y %m %d %H %M] | YYYY + MM + DD + hh + mm [%Y %m %d %H %M]"
        " | YY + MM + DD + hh [%Y %m %d %H] | YYYY + MM + DD + hh [%Y %m %d %H]",
        "wind_speed": "WSPD [m/s]",
        "air_temperature": "ATMP [degC]",
        "air_pressure": "PRES [hPa] | BAR [hPa]",
        "sea_surface_temperature": "WTMP [degC]",
        "dew_point": "DEWP [degC]",
        "visibility": "VIS [nmi]",
    },
    spellings={"mi": "nmi"},  # the header of many years has "mi" above the same nautical miles
    stamps="instant",
    clock="UTC",
    fills={"wind_speed": 99, "visibility": 99, "air_pressure": 9999}
    | dict.fromkeys(["air_temperature", "sea_surface_temperature", "dew_point"], 999),
    corrections=True,
    optional_last="TIDE",
    usual_height=4.0,
)

IEM = Layout(
    "IEM airport reports",
    marks=("station", "valid"),
    columns={
        "time": "valid",
        "wind_speed": "sknt [knot] | sped [mile/hour]",
        "air_temperature": "tmpf [degF] | tmpc [degC]",
        "relative_humidity": "relh [%]",
        "dew_point": "dwpf [degF] | dwpc [degC]",
        "visibility": "vsby [mile]",
        "weather_code": "wxcodes [METAR] | presentwx [METAR]",
    },
    stamps="instant",
    hold=3600,
    corrections=True,
)

ARM = Layout(
    "ARM",
    marks=("base_time", "time_offset"),
    columns={
        "obukhov_length": "Monin_Obukhov_length | Lmoni",
        "sensible_heat_flux": "corrected_sensible_heat_flux | sensible_heat_flux | h",
        "wind_speed": "wspd_arith_mean | wind_spd | mean_wind | wspd_vec_mean",
        "air_temperature": "temp_mean | air_temperature | mean_t",
        "air_pressure": "atmos_pressure | atm_pres | bar_pres",
        "relative_humidity": "rh_mean",
        "visibility": "pwd_mean_vis_1min | pwd_mean_vis_10min",
        "weather_code": "pwd_pw_code_inst [WMO 4680] | pwd_pw_code_15min [WMO 4680]",
    },
    clock="UTC",
)

WRF = Layout(
    "WRF",
    marks=("Times | XTIME", "UST | PBLH | HFX | T2 | U10 | PSFC"),
    columns={
        "u_star": "UST",
        "inverse_obukhov_length": "RMOL [1/m]",
        "boundary_layer_height": "PBLH",
        "sensible_heat_flux": "HFX",
        "latent_heat_flux": "LH",
        "eastward_wind": "U10",
        "northward_wind": "V10",
        "air_temperature": "T2",
        "air_pressure": "PSFC",
        "vapour_mixing_ratio": "Q2",
        "sea_surface_temperature": "SST",
        "visibility": "AFWA_VIS",
        "liquid_mixing_ratio": "QCLOUD",
    },
    stamps="instant",
    clock="UTC",
    fills={"sea_surface_temperature": 0},
    heights=(10.0, 2.0),
)

ERA5 = Layout(
    "ERA5",
    marks=(
        "latitude | lat | valid_time | zust | sshf",
        "zust | blh | sshf | ishf | msshf | avg_ishf | t2m | u10 | si10 | 2t | 10u | VAR_2T | VAR_10U",
    ),
    columns={
        "u_star": "zust",
        "eastward_stress": "iews",
        "northward_stress": "inss",
        "boundary_layer_height": "blh",
        # ECMWF's fluxes are positive downward, whatever their standard names say.
        "sensible_heat_flux": "-ishf | -sshf | -msshf | -avg_ishf",
        "latent_heat_flux": "-slhf | -mslhf | -avg_slhtf",
        "wind_speed": "si10",
        "eastward_wind": "u10 | 10u | VAR_10U",
        "northward_wind": "v10 | 10v | VAR_10V",
        "air_temperature": "t2m | 2t | VAR_2T",
        "air_pressure": "sp",
        "dew_point": "d2m | 2d | VAR_2D",
        "sea_surface_temperature": "sst | SSTK",
    },
    stamps="instant",
    clock="UTC",
    heights=(10.0, 2.0),
)

TABLE = Layout(
    "table",
    columns={
        "time": "date + time | datetime | date_time | timestamp | time | valid_time | date + hour"
        " | year + month + day + hour + minute + second [%Y %m %d %H %M %S]"
        " | year + month + day + hour + minute [%Y %m %d %H %M] | year + month + day + hour [%Y %m %d %H]"
        " | year + doy + hour + minute [%Y %j %H %M] | year + doy + hour [%Y %j %H] | date",
    },
)

CF = Layout("CF NetCDF")

#: Names that count in every layout, as do our own and their standard names, where the file gives their units.
COMMON_NAMES = {
    "u_star": "ustar | u* | friction_velocity",
    "obukhov_length": "monin_obukhov_length | mo_length",
    "boundary_layer_height": "pblh | blh",
    "liquid_water_content": "lwc",
}

#: In the order in which they are tried. The last of each has no marks, and so fits any file.
TABLE_LAYOUTS = (AMERIFLUX, CAMPBELL, EDDYPRO, REDDYPROC, NDBC, IEM, TABLE)
NETCDF_LAYOUTS = (ARM, WRF, ERA5, CF)
