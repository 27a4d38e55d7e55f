"""A table as people save it gives what the clean one gives, or a message that names the cause."""

import gzip
import io
import zipfile

import numpy as np
import pytest
from numpy.testing import assert_allclose

from column import ColumnWarning, InputError
from column.files.forcing import read_forcing

HEADER = "time,u_star [m/s],air_temperature [°C],site"
ROWS = [
    "2021-03-13 23:00,0.25,7.5,Zürich",
    "2021-03-13 23:30,0.5,-1.25,Zürich",
    "2021-03-14 00:00,0.75,3,Zürich",
]
TIMES = [row[:16] for row in ROWS]
CLEAN = "\n".join([HEADER, *ROWS, ""])


def zipped(members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def dated(form):
    """The clean table with its stamps in a format of `strftime`."""
    text = CLEAN
    for time in TIMES:
        text = text.replace(time, np.datetime64(time).item().strftime(form))
    return text


SAVED = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "latin-1")},
    "mixed encodings": HEADER.encode() + b"\n" + "\n".join(ROWS).encode("latin-1"),
    **{repr(end): CLEAN.replace("\n", end) for end in ("\r", "\r\n", "\r\r\n")},
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "trailing commas": CLEAN.replace("\n", ",\n"),
    "quotes": "\n".join('"' + line.replace(",", '","') + '"' for line in (HEADER, *ROWS)),
    "line break in quotes": CLEAN.replace("Zürich", '"Zürich,\n2021"'),
    "title rows": "Wind, by time\nExported 2021-04-01\n\n" + CLEAN,
    "unit row": "\n".join(["time,u_star,air_temperature,site", ",m s-1,deg C,", *ROWS]),
    "units below descriptions": "\n".join(["time,u_star,air_temperature,site", "when,u*,air,", ",m/s,degC,", *ROWS]),
    "units above names": "\n".join([",m/s,℃,", "time,u_star,air_temperature,site", *ROWS]),
    "degree sign of another code page": CLEAN.encode("gbk"),
    "padded comments": "\n".join([HEADER, "# mast A,,,", ROWS[0], "# cleaned,,,", *ROWS[1:]]),
    "capitals": CLEAN.upper(),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n"),
    "repeated header": "\n".join([HEADER, ROWS[0], HEADER, *ROWS[1:]]),
    "unsorted and repeated": "\n".join([HEADER, ROWS[2], ROWS[0], ROWS[1], ROWS[0]]),
    "minus sign": CLEAN.replace("-1.25", "−1.25"),
    "Fortran": CLEAN.replace("0.25", "2.5D-01"),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped({"site.csv": CLEAN}),
    **{
        form: dated(form)
        for form in (
            "%Y%m%d%H%M",
            "%Y-%m-%dT%H:%M:%S",
            "%Y-%m-%dT%H:%M:%SZ",
            "%d.%m.%Y %H:%M",
            "%d/%m/%Y %H:%M",
            "%m/%d/%Y %I:%M %p",
            "%d-%b-%y %H:%M",
        )
    },
}


@pytest.mark.parametrize("way", SAVED)
def test_same_result(read, times, way):
    met = read(SAVED[way])
    assert times(met) == TIMES
    assert_allclose(met.u_star, [0.25, 0.5, 0.75])
    assert_allclose(met.air_temperature, [280.65, 271.9, 276.15])


REFUSED = {
    "it is empty": "",
    "no records below the header on line 1": HEADER,
    "no header": "1,2,3\n4,5,6\n",
    "may be 01 February 2021 or 02 January 2021": "time,u_star [m/s]\n01/02/2021 10:00,0.3\n",
    "line 2 has '1,250'.*between thousands": 'time,boundary_layer_height [m]\n2021-01-01,"1,250"\n',
    "line 3 has 'about 0.5' for u_star": CLEAN.replace("0.5", "about 0.5"),
    "line 3 has 5 fields": CLEAN.replace("0.5", "0,5"),
    "line 4 has 2 fields": CLEAN[:-12],
    "line 2 has a quotation mark": CLEAN.replace("Zürich", '"Zürich', 1),
    "line 3 has '2021-02-30 23:30'": CLEAN.replace("03-13 23:30", "02-30 23:30"),
    "line 2 has '2.02103E\\+11'": "TIMESTAMP_START,USTAR\n2.02103E+11,0.3\n2.02103E+11,0.4\n",
    "23:00 comes more than once, with different values of u_star": CLEAN + ROWS[0].replace("0.25", "0.3"),
    "line 3 has '2021-03-13' for date": "date,time,u_star [m/s]\n2021-03-13,10:00,0.3\n2021-03-13,,0.3\n",
    "line 3 has '2021-03-13 25:30'": CLEAN.replace("23:30", "25:30"),
    "line 3 has a time without a zone": CLEAN.replace("23:00", "23:00Z"),
    "2 columns named 'USTAR'": "TIMESTAMP_START,USTAR,USTAR\n202101010000,0.3,0.4\n",
    "TIMESTAMP_END is not after": "TIMESTAMP_START,TIMESTAMP_END,USTAR\n202101010030,202101010000,0.3\n",
    "u_star from ustar: it has no unit": "time,ustar\n2021-01-01,0.3\n",
    "no value from which": "TIMESTAMP_START,USTAR\n202101010000,-9999\n",
    "none of its columns": "time,price\n2021-01-01,3\n",
    "it is a spreadsheet": zipped({"[Content_Types].xml": ""}),
    "it is GRIB": b"GRIB\0\0\0\1",
    "neither a text table nor NetCDF": bytes(range(256)),
    "cannot be read": b"\x89HDF\r\n\x1a\n",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_refusal_names_the_cause(read, cause):
    with pytest.raises(InputError, match=f"synthetic.dat: .*{cause}"):
        read(REFUSED[cause])


def test_absent_file(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_forcing(tmp_path / "absent.csv")


def test_numbers_in_names_do_not_hide_the_header(read):
    met = read("TIMESTAMP START,USTAR 1 1 1,TA 1 1 1\n202101010000,0.3,10\n")
    assert_allclose(met.to_dataarray().values.ravel(), [0.3, 283.15])


def test_zones_become_utc(read, times):
    met = read("time,u_star [m/s]\n2021-10-31 02:30+02:00,0.1\n2021-10-31 02:30+01:00,0.2\n")
    assert times(met) == ["2021-10-31 00:30", "2021-10-31 01:30"]


def test_absent_rows_become_gaps(read, times):
    met = read(CLEAN + "2021-03-14 01:30,1,3,Zürich\n")
    assert times(met)[3:] == ["2021-03-14 00:30", "2021-03-14 01:00", "2021-03-14 01:30"]
    assert_allclose(met.u_star, [0.25, 0.5, 0.75, np.nan, np.nan, 1])


def test_an_impossible_value_is_reported(read):
    with pytest.warns(ColumnWarning, match="1 impossible value of u_star.*-0.5 at 2021-03-13 23:30"):
        met = read(CLEAN.replace("0.5", "-0.5"))
    assert_allclose(met.u_star, [0.25, np.nan, 0.75])


@pytest.mark.parametrize(
    ("column", "name", "values"),
    [
        ("TA", "air_temperature", (283, 284)),
        ("PA", "air_pressure", (985, 986)),
        ("RH", "relative_humidity", (0.7, 0.8)),
    ],
)
def test_a_column_in_another_unit_is_discarded_and_not_guessed_at(read, column, name, values):
    text = "TIMESTAMP_START,USTAR,{}\n202101010000,0.3,{}\n202101010030,0.3,{}\n".format(column, *values)
    with pytest.warns(ColumnWarning, match=f"Discarded all of {name}"):
        assert read(text)[name].isnull().all()
