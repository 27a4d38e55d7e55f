"""Each kind of table, on a synthetic file whose SI values are worked out by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from column import ColumnWarning, InputError, prepare_forcing

NAN = np.nan


def test_ameriflux(read, times):
    met = read(
        "# Site: XX-Syn,,,,,,,,,\n"
        "TIMESTAMP_START,TIMESTAMP_END,USTAR,MO_LENGTH,PBLH_F,H,WS,TA,PA,RH\n"
        "202012312330,202101010000,0.25,-40,900,35,3.5,10,98.5,75\n"
        "202101010000,202101010030,-9999,-9999.0,-9999,-9999,-9999,-9999,-9999,-9999\n"
    )
    expected = {
        "u_star": (0.25, "m s-1"),
        "obukhov_length": (-40, "m"),
        "boundary_layer_height": (900, "m"),
        "sensible_heat_flux": (35, "W m-2"),
        "wind_speed": (3.5, "m s-1"),
        "air_temperature": (283.15, "K"),
        "air_pressure": (98500, "Pa"),
        "relative_humidity": (0.75, "1"),
    }
    assert list(met) == list(expected)
    for name, (value, unit) in expected.items():
        assert_allclose(met[name], [value, NAN])
        assert met[name].units == unit
    assert times(met) == ["2020-12-31 23:30", "2021-01-01 00:00"]
    assert met.source == "synthetic.dat (AmeriFlux or FLUXNET)"


def test_ameriflux_takes_the_first_position_that_has_values(read):
    met = read(
        "TIMESTAMP_START,TIMESTAMP_END,USTAR_1_10_1,USTAR_1_2_1,USTAR_1_1_1,WS_MAX,H_SSITC_TEST\n"
        "202101010000,202101010030,0.1,0.2,-9999,9,1\n"
    )
    assert list(met) == ["u_star"]
    assert met.u_star.item() == 0.2
    assert "from USTAR_1_2_1" in met.notes


def test_fluxnet_with_end_stamps_only(read, times):
    met = read(
        "TIMESTAMP_END,TA_F,TA_F_QC,VPD_F,PA_F,WS_F,USTAR,H_F_MDS,H_F_MDS_QC\n"
        "202101010100,20,0,11.69,100,2,0.3,50,1\n202101010200,20,0,0,100,2,0.3,60,1\n"
    )
    assert times(met) == ["2021-01-01 00:00", "2021-01-01 01:00"]
    assert_array_equal(met.sensible_heat_flux, [50, 60])
    assert "H_F_MDS in W/m2, which its producer has gap-filled" in met.notes
    assert_allclose(met.relative_humidity, [0.5, 1], atol=1e-3)  # saturation is 23.39 hPa at 20 °C


def test_eddypro(read, times):
    met = read(
        "file_info,,,,fluxes,air_properties,,turbulence,,\n"
        "filename,date,time,DOY,H,air_temperature,air_pressure,u*,L\n"
        ",[yyyy-mm-dd],[HH:MM],[ddd.ddd],[W+1m-2],[K],[Pa],[m+1s-1],[m]\n"
        "a.ghg,2021-03-01,00:00,60.0,-0.125E+02,280.5,90000.0,0.950000E-01,6.5\n"
        "not_enough_data,2021-03-01,00:30,60.02,-9999,-9999,-9999,-9999,-9999\n"
    )
    assert times(met) == ["2021-02-28 23:30", "2021-03-01 00:00"]
    assert_allclose(met.to_dataarray().isel(time=0), [0.095, 6.5, -12.5, 280.5, 90000])
    assert met.to_dataarray().isel(time=1).isnull().all()


@pytest.mark.parametrize("midnight", ["2021\t366\t0", "2021\t365\t24", "2022\t1\t0"])
@pytest.mark.parametrize("units", ["", "-\t-\t-\tumolm-2s-1\tWm-2\tdegC\t%\tms-1\n"])
def test_reddyproc(read, times, midnight, units):
    met = read(
        f"Year\tDoY\tHour\tNEE\tH\tTair\trH\tUstar\n{units}"
        f"2021\t365\t23.5\t1\t-10\t5\t60\t0.4\n{midnight}\t1\t-12\t4\t65\tNA\n"
    )
    assert times(met) == ["2021-12-31 23:00", "2021-12-31 23:30"]
    assert_allclose(met.u_star, [0.4, NAN])
    assert_allclose(met.air_temperature, [278.15, 277.15])


def test_campbell_logger(read, times):
    met = read(
        '"TOA5","site","CR6"\n"TIMESTAMP","RECORD","USTAR","TA_1_1_1"\n"TS","RN","m s-1","deg C"\n'
        '"","","Smp","Avg"\n"2021-06-01 10:30:00",0,0.3,20\n"2021-06-01 11:00:00",1,"NAN",21\n'
    )
    assert times(met) == ["2021-06-01 10:00", "2021-06-01 10:30"]
    assert_allclose(met.u_star, [0.3, NAN])


def test_ndbc_has_a_fill_value_for_each_column(read, times):
    met = read(
        "#YY  MM DD hh mm WSPD   PRES  ATMP  WTMP  DEWP  VIS  TIDE\n"
        "#yr  mo dy hr mn  m/s    hPa  degC  degC  degC  nmi    ft\n"
        "2021 02 03 04 50  8.0  999.0  11.0  12.0  11.0  2.0 99.00\n"
        "2021 02 03 05 50 99.0 9999.0 999.0 999.0 999.0 99.0 99.00\n"
    )
    assert times(met) == ["2021-02-03 04:50", "2021-02-03 05:50"]
    assert_allclose(met.air_pressure, [99900, NAN])
    assert_allclose(met.visibility, [2 * 1852, NAN])
    assert_allclose(met.sea_surface_temperature, [285.15, NAN])
    assert_allclose(met.relative_humidity, [1, NAN])
    assert met.u_star.isnull().values.tolist() == [False, True]
    assert "Assumed that the wind is measured at 4 m" in met.notes


def test_ndbc_in_real_time_has_the_newest_row_first(read, times):
    met = read(
        "#YY  MM DD hh mm WSPD ATMP PTDY\n#yr  mo dy hr mn m/s degC hPa\n"
        "2021 02 03 00 10 7.0 MM MM\n2021 02 03 00 00 6.0 10.0 -0.5\n2021 02 02 23 50 5.0 9.0 MM\n"
    )
    assert times(met) == ["2021-02-02 23:50", "2021-02-03 00:00", "2021-02-03 00:10"]
    assert_allclose(met.wind_speed, [5, 6, 7])
    assert_allclose(met.air_temperature, [282.15, 283.15, NAN])


@pytest.mark.parametrize(
    ("text", "year"),
    [
        ("YY MM DD hh WSPD BAR\n86 02 21 03 03.1 1012.0\n86 02 21 04 02.6 1012.5\n", 1986),
        ("YYYY MM DD hh WSPD BAR TIDE\n2000 02 21 03 3.1 1012.0\n2000 02 21 04 2.6 1012.5 99.0\n", 2000),
    ],
)
def test_ndbc_of_earlier_years(read, times, text, year):
    met = read(text)
    assert times(met) == [f"{year}-02-21 03:00", f"{year}-02-21 04:00"]
    assert_allclose(met.air_pressure, [101200, 101250])


def test_airport_reports(read, times):
    met = read(
        "#DEBUG: Format Typ    -> comma\nstation,valid,tmpf,relh,sknt,vsby,wxcodes\n"
        "SYN,2021-01-01 00:54,32.00,100,10,0.25,FZFG\nSYN,2021-01-01 01:10,M,M,0,0.50,HZ\n"
        "SYN,2021-01-01 03:10,50.00,80,5,10.0,M\n"
    )
    assert times(met) == ["2021-01-01 00:54", "2021-01-01 01:10", "2021-01-01 02:10", "2021-01-01 03:10"]
    assert_allclose(met.air_temperature, [273.15, NAN, NAN, 283.15])
    assert_allclose(met.wind_speed * 3600, [18520, 0, NAN, 9260])
    assert_allclose(met.visibility, [402.336, 804.672, NAN, 16093.44])
    assert_allclose(met.weather_code, [35, 5, NAN, 0])


def test_weather_groups_become_wmo_codes(read):
    codes = {"FG": 30, "BCFG": 31, "BR": 10, "-RA BR": 61, "+SN FG": 73, "VCFG": 0, "TSRA": 90, "soup": NAN}
    rows = "".join(f"SYN,2021-01-01 0{hour}:00,{text}\n" for hour, text in enumerate(codes))
    with pytest.warns(ColumnWarning, match="'soup' on line 9"):
        met = read("station,valid,wxcodes\n" + rows)
    assert_array_equal(met.weather_code, list(codes.values()))


def test_two_airports_are_not_mixed(read):
    with pytest.raises(InputError, match="mixes the stations AAA, BBB"):
        read("station,valid,vsby\nAAA,2021-01-01 00:54,1\nBBB,2021-01-01 00:56,2\n")


def test_ndbc_miles_are_nautical(read):
    met = read("#YY MM DD hh mm WSPD VIS\n#yr mo dy hr mn m/s mi\n2012 01 01 00 50 5.0 2.0\n")
    assert met.visibility.item() == 2 * 1852


def test_a_buoy_without_a_thermometer_says_what_it_lacks(read):
    met = read("YYYY MM DD hh WSPD ATMP WTMP\n2003 01 01 00 5.0 999.0 12.0\n", wind_height="5 m")
    assert met.wind_speed.height == "5 m"
    with pytest.raises(InputError, match="for the sea without air_temperature"):
        prepare_forcing(met, require=["u_star"])


def test_reddyproc_by_month_and_minute(read, times):
    met = read("Year Month Day Hour Minute H Ustar\n2021 3 1 0 0 5 0.3\n2021 3 1 0 30 5 0.4\n")
    assert times(met) == ["2021-02-28 23:30", "2021-03-01 00:00"]
    assert_allclose(met.u_star, [0.3, 0.4])


def test_a_stated_unit_counts_before_the_convention(read):
    met = read("TIMESTAMP_START,USTAR,TA (K),PA\n,cm/s,,hPa\n202101010000,3,280,990\n")
    assert_allclose(met.to_dataarray().values.ravel(), [0.03, 280, 99000])


@pytest.mark.parametrize("fields", [0, 9])
def test_eddypro_rows_without_data_may_have_any_length(read, fields):
    met = read(
        "filename,date,time,u*,L\na.ghg,2021-03-01,00:30,0.1,0.150-100\n"
        f"not_enough_data,2021-03-01,01:00{',-9999' * fields}\nb.ghg,2021-03-01,01:30,0.2,*******\n"
    )
    assert_allclose(met.u_star, [0.1, NAN, 0.2])
    assert_allclose(met.obukhov_length, [1.5e-101, NAN, NAN])


@pytest.mark.parametrize(
    ("name", "start"), [("TIMESTAMP_MIDDLE", "00:15"), ("TIMESTAMP_END", "00:00"), ("TIMESTAMP", "00:30")]
)
def test_fluxnet_stamps_go_by_their_name(read, times, name, start):
    met = read(f"{name},WS_F,USTAR\n2021-01-01T00:30Z,2,0.3\n2021-01-01T01:00Z,2,0.3\n")
    assert times(met)[0] == f"2021-01-01 {start}"
    assert ("Assumed that each time marks the start" in met.notes) == (name == "TIMESTAMP")
    assert "local standard time" not in met.notes


def test_a_fuller_column_is_pointed_out(read):
    text = "TIMESTAMP_START,USTAR_1_1_1,USTAR_1_1_2\n202101010000,0.1,0.2\n202101010030,,0.3\n202101010100,,0.4\n"
    with pytest.warns(ColumnWarning, match='"u_star": "USTAR_1_1_2"'):
        assert_allclose(read(text).u_star, [0.1, NAN, NAN])
    assert_allclose(read(text, columns={"u_star": "USTAR_1_1_2"}).u_star, [0.2, 0.3, 0.4])


def test_long_gaps_in_a_towers_own_length_are_derived(read):
    own = [-9999] * 4 + [-99] + [-9999] * 3 + [-98]
    rows = [f"20210101{hour:02}00,0.3,20,{length},99\n" for hour, length in enumerate(own)]
    met = read("TIMESTAMP_START,USTAR,H,MO_LENGTH,PA\n" + "".join(rows))
    density = 99000 / (287.05 * 280)  # the temperature cancels
    derived = -density * 1004.67 * 280 * 0.3**3 / (0.4 * 9.81 * 20)
    assert_allclose(met.obukhov_length, [derived] * 4 + [-99] + [NAN] * 3 + [-98])
    assert "for 4 records in gaps of over 3 h" in met.notes


def test_reddyproc_with_tidied_names(read, times):
    met = read("year,do_y,hour,ustar,r_h\n2021,1,0.5,0.3,60\n2021,1,1,0.4,70\n")
    assert times(met) == ["2021-01-01 00:00", "2021-01-01 00:30"]
    assert_allclose(met.relative_humidity, [0.6, 0.7])
