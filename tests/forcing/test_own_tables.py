"""Any other table, through `columns`."""

import pytest
from numpy.testing import assert_allclose

from column import InputError
from column.files.forcing import prepare_forcing

TABLE = "day,clock,us,down,vis\n01/02/2021,10:00,30,-50,2\n01/02/2021,11:00,45,20,0.5\n"
TIME = {"time": "day + clock [%d/%m/%Y %H:%M]"}


def test_columns_units_and_signs(read, times):
    columns = {"u_star": "us [cm/s]", "sensible_heat_flux": "-down [W m-2]", "visibility": ("vis", "NM")}
    met = read(TABLE, columns=TIME | columns)
    assert times(met) == ["2021-02-01 10:00", "2021-02-01 11:00"]
    assert_allclose(met.u_star, [0.3, 0.45])
    assert_allclose(met.sensible_heat_flux, [50, -20])
    assert_allclose(met.visibility, [3704, 926])


@pytest.mark.parametrize(("stamps", "first"), [("start", "10:00"), ("middle", "09:30"), ("end", "09:00")])
def test_stamps_become_starts(read, times, stamps, first):
    met = read(TABLE, columns=TIME | {"u_star": "us [cm/s]"}, stamps=stamps)
    assert times(met)[0] == f"2021-02-01 {first}"


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("t,us\n44228.25,0.3\n", "t [days since 1899-12-30]"),
        ("t,us\n1612159200,0.3\n", "t [s since 1970-01-01]"),
        ("y,d,hm,us\n2021,32,600,0.3\n", "y + d + hm [%Y %j %H%M]"),
        ("date,hour,us\n2021-02-01,6,0.3\n", "date + hour [%Y-%m-%d %H]"),
    ],
)
def test_ways_to_give_the_time(read, times, text, time):
    assert times(read(text, columns={"time": time, "u_star": "us [m/s]"})) == ["2021-02-01 06:00"]


def test_a_mapping_overrides_the_layout(read):
    text = "TIMESTAMP_START,USTAR_1_1_1,USTAR_1_2_1,PA\n202101010000,0.3,0.4,985\n"
    met = read(text, columns={"u_star": "USTAR_1_2_1", "air_pressure": "PA [hPa]"})
    assert (met.u_star.item(), met.air_pressure.item()) == (0.4, 98500)


def test_a_table_without_times_is_a_batch_on_request(read):
    text, columns = "h\tus\n-5\tNaN\n-7\t0.3\n-7\t0.3\n", {"u_star": "us [m/s]"}
    with pytest.raises(InputError, match=r'no time column.*"none"'):
        read(text, columns=columns)
    met = read(text, columns=columns | {"time": "none"})
    assert met.u_star.dims == ("record",)
    assert_allclose(met.u_star, [float("nan"), 0.3, 0.3])
    with pytest.raises(InputError, match="no dimension time"):
        prepare_forcing(met, require=["u_star"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": TIME | {"u_star": "us"}}, "it has no unit"),
        ({"columns": TIME | {"u_star": "us [kg]"}}, "'kg' cannot be converted to m s-1"),
        ({"columns": TIME | {"u_star": "uss [m/s]"}}, "Did you mean 'us'"),
        ({"columns": TIME | {"u_star": "us [m/s]"}}, "most values of us are impossible"),
        ({"columns": {"ustar": "us [m/s]"}}, "Did you mean 'u_star'"),
        ({"columns": {"time": "none"}, "fill_gaps": "1 h"}, "need times"),
        ({"columns": ["us"]}, "give a mapping"),
        ({"fill_gaps": 3}, "fill_gaps = 3: a bare number"),
        ({"fill_gaps": "-1 h"}, "not negative"),
        ({"wind_height": "4 km"}, "wind_height = '4 km'"),
        ({"stamps": "ending"}, "Did you mean 'end'"),
        ({"latitude": 50}, "give both latitude and longitude"),
        ({"latitude": 50, "longitude": 5}, "a table for one site"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(InputError, match=message):
        read(TABLE, **options)


def test_a_column_left_unread_is_derived(read):
    text = "TIMESTAMP_START,USTAR,H,MO_LENGTH\n202101010000,0.3,50,7\n"
    assert read(text, columns={"obukhov_length": "none"}).obukhov_length.item() == pytest.approx(-48.8, abs=0.1)


def test_common_and_standard_names_need_no_mapping(read):
    met = read("time,PBLH,visibility_in_air,zeta\nUTC,km,km,\n2021-01-01T00:00Z,1.2,0.5,3\n")
    assert (met.boundary_layer_height.item(), met.visibility.item()) == (1200, 500)
    assert "Did not read zeta" in met.notes
