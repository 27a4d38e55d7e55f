"""Each mistake gets an error that names the parameter, the value and the mend."""

import numpy as np
import pytest
import xarray as xr

from boundary import Absorbing, DepositionVelocity, Fallout, FixedConcentration, FixedFlux, InversionCap, Reflecting
from closures import MOST, Constant, Log, Nieuwstadt
from column import Column, Grid, InputError, Particle, Puff, Source


def column(**changes):
    ends = {"bottom": Absorbing("1 cm"), "top": FixedConcentration("1 g/m^3")}
    return Column(Grid.uniform("50 m", 10), Log("0.3 m/s"), "1 cm/s", **ends).replace(**changes)


def forcing(*values):
    time = np.datetime64("2024-06-01") + np.arange(len(values)) * np.timedelta64(30, "m")
    return xr.DataArray(list(values), {"time": time}, attrs={"units": "m/s"})


def batch(dim, size, units):
    return xr.DataArray(np.full(size, 0.01), dims=dim, attrs={"units": units})


MISTAKES = {
    "bare number": (lambda: Log(0.3), "u_star = 0.3", '"0.3 m s-1"'),
    "bare array": (lambda: Log(xr.DataArray([0.3], dims="site")), "u_star", "assign_attrs"),
    "wrong dimension": (lambda: Log("0.3 m"), "u_star = '0.3 m'", "m s-1"),
    "unknown unit": (lambda: Log("0.3 mtr/s"), "u_star", "mtr/s", "Write it like"),
    "decimal comma": (lambda: Absorbing("1,5 m"), "z0c = '1,5 m'", "decimal point"),
    "spaced thousands": (lambda: Absorbing("1 500 m"), "z0c = '1 500 m'"),
    "date as text": (lambda: Puff("1 /m^2", "1 m", at="2024-06-01 06:00"), "at = '2024", "since the start"),
    "date": (lambda: Puff("1 /m^2", "1 m", at=np.datetime64("2024-06-01")), "at = 2024", "since the start"),
    "nan": (lambda: Log("nan m/s"), "u_star", "NaN"),
    "negative u*": (lambda: Log(forcing(0.3, -0.1)), "u_star", "-0.1", "2024-06-01T00:30", "0 or more"),
    "negative z0c": (lambda: Absorbing("-1 cm"), "z0c = '-1 cm'", "0 or more"),
    "zero length": (lambda: MOST("0.3 m/s", "0 m"), "obukhov_length = '0 m'", '"inf m"'),
    "mistyped name": (lambda: Log(ustar="0.3 m/s"), "'ustar'", "'u_star'"),
    "mistyped choice": (lambda: MOST("1 m/s", "1 m", stability="gratchev"), "stability", "'grachev'"),
    "unnamed size": (lambda: Particle("25 um", "1 g/cm^3"), "diameter="),
    "both sizes": (lambda: Particle(diameter="2 um", radius="1 um", density="1 g/cm^3"), "exactly one"),
    "boulder": (lambda: Particle(diameter="25 m", density="1 g/cm^3").settling_speed, "25 m", "unit"),
    "faces out of order": (lambda: Grid(["0 m", "2 m", "1 m"]), "faces", "1 m follows 2 m", "increasing"),
    "first too wide": (lambda: Grid.stretched("10 m", 10, "2 m"), "first = '2 m'", "up to 1 m"),
    "tracers disagree": (
        lambda: column(processes=[Source("1 /m^2/s", "1 m")]), "top.concentration", "kg m-3", "processes.0.flux",
    ),
    "initial disagrees": (lambda: column().run(["1 s"], initial="1 cm-3"), "initial", "disagree"),
    "source outside": (
        lambda: column(processes=[Source("1 g/m^2/s", "60 m")]).steady(), "Source", "60 m", "extend the grid",
    ),
    "not unique": (lambda: column(bottom=Reflecting(), top=InversionCap()).steady(), "no unique solution", "run()"),
    "steady puffs": (lambda: column(processes=[Puff("1 g/m^2", "1 m")]).steady(), "puffs", "Source"),
    "undeliverable": (
        lambda: column(grid=Grid.uniform("50 m", 9, bottom="1 cm"), bottom=DepositionVelocity("1 m/s", "9 m")).steady(),
        "1 m/s at 9 m", "at most",
    ),
    "absorbing without z0c": (lambda: column(bottom=Absorbing()).steady(), "vanishes", "z0c"),
    "value where K is 0": (lambda: column(bottom=FixedConcentration("1 g/m^3")).run(["1 s"]), "vanishes", "bottom="),
    "velocity where K is 0": (lambda: column(bottom=DepositionVelocity("2 cm/s")).steady(), "vanishes", "height="),
    "emission where K is 0": (lambda: column(bottom=FixedFlux("1 g/m^2/s")).run(["1 s"]), "vanishes", "Source"),
    "puff where K is 0": (
        lambda: column(bottom=Fallout(), processes=[Puff("1 g/m^2", "0 m")]).run(["1 s"]), "vanishes", "greater height",
    ),
    "lid where K is 0": (lambda: column(closure=Nieuwstadt("1 m/s", "50 m"), settling=0).steady(), "Entrainment"),
    "fallout on top": (lambda: column(top=Fallout()), "top = Fallout()", "bottom only"),
    "z0c on top": (lambda: column(top=Absorbing("1 cm")), "top = Absorbing", "bottom only"),
    "lid at the bottom": (lambda: column(bottom=InversionCap()), "bottom = InversionCap()", "top only"),
    "class for instance": (lambda: Column(Grid.uniform("1 m", 1), Log, bottom=Fallout(), top=Reflecting()), "Call it"),
    "gap": (
        lambda: column(closure=Log(forcing(0.3, np.nan, np.nan))).run(),
        "u_star has 2 missing", "2024-06-01T00:30", "fill_gaps",
    ),
    "other time axes": (lambda: column(closure=Log(forcing(1, 2)), settling=forcing(1, 2, 3)), "settling", "reindex"),
    "no times": (lambda: column().run(), "times", '"1 h"'),
    "times backward": (lambda: column().run(["2 h", "1 h"]), "times", "increasing"),
    "beyond the forcing": (lambda: column(closure=Log(forcing(1, 2))).run(["2 h"]), "forcing ends", "01:00"),
    "a word for a time": (lambda: column().run(["soon"]), "times", '"0.3 s"'),
    "a word for a number": (lambda: column().run(["1 s"], rtol="tight"), "rtol", '"0.3"'),
    "months": (lambda: column().run([np.timedelta64(1, "M")]), "times", "30 d"),
    "time zone": (lambda: column(closure=Log(forcing(1, 2))).run(["2024-06-01T01:00+01:00"]), "+01:00", "own clock"),
    "part of a result": (
        lambda: column().run(["2 h"], initial=column().run(["1 h"]).isel(z=slice(3))), "initial", "burden", "anew",
    ),
    "velocity beyond a thin cell": (
        lambda: column(grid=Grid.stretched("50 m", 20, "1 mm"), bottom=DepositionVelocity("2 cm/s", "10 m")).steady(),
        "at most", "0.0005 m", "thicker",
    ),
    "negative initial": (lambda: column().run(["1 s"], initial="-1 g/m^3"), "initial", "0 or more"),
    "heights outside": (lambda: column().steady(heights=["51 m"]), "heights", "0 to 50 m"),
    "unknown variable": (lambda: column().steady(variables=["burdn"]), "'burdn'", "'burden'"),
    "rtol": (lambda: column().run(["1 s"], rtol=0), "rtol = 0", "at least"),
    "too large": (
        lambda: column(closure=Constant(batch("a", 10**5, "m^2/s")), settling=batch("b", 10**6, "m/s")).steady(),
        "GB", "variables=",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", MISTAKES)
def test_message(name):
    mistake, *phrases = MISTAKES[name]
    with pytest.raises(InputError) as caught:
        mistake()
    assert [phrase for phrase in phrases if phrase not in str(caught.value)] == [], str(caught.value)
