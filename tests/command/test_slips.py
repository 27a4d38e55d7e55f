"""The slips of a new user: each gets its mend, and none costs a file."""

from pathlib import Path

import pytest

CASE = """
from column import Case, Check
from fog import fog

class Mine(Case):
    def column(self):
        return fog

    def {}:
        {}
"""

BOTH = """
from column import Case, Closure, parameter

class Even(Closure):
    k = parameter("m^2/s", default="3 m2/s")

    def diffusivity(self, z):
        return self.k

class Unused(Case): ...

class Plain: ...
"""


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        ("run tower --set diameter=25 um", "(um). Put quotes around"),
        ("check log --set u_star = 1m/s", "no spaces around ="),
        ("run tower diameter=25um", "Put --set before"),
        ("run tower --default-depth 1km", "write --set default_depth=VALUE"),
        ("run tower site.csv", "Put --forcing before"),
        ("run tower --traceback", "Put it first"),
        ("plot a.nc a.png", "put -o before"),
        ("plot a.nc --plot a.png", "Name the output with -o"),
    ],
)
def test_a_slip_in_the_options(aerocolumn, line, mend):
    assert mend in aerocolumn(line, 2).stderr


@pytest.mark.parametrize(
    ("line", "mend"),
    [
        ("run tower --set u_star=0.3m/s", "Did you mean 'closure.u_star'?"),
        ("run fog.py --set z0c=1mm", "The column has no parameter 'z0c'. Did you mean 'bottom.z0c'?"),
        ("run fog", "write fog.py."),
        ("check both:Even", "write both.py:Even."),
        ("check both.py:Plain", "Derive it from one"),
        ("check absent", "No installed plugin is called"),
        ("validate hoppel", "Choose from: hoppel2007-case1a, hoppel2007-case1b,"),
        ("run kind", "Did you mean 'kind1992'?"),
    ],
)
def test_a_slip_in_a_name(write, refusal, line, mend):
    write("both.py", BOTH)
    assert mend in refusal(line)


def test_an_earlier_result_may_be_set_like_any_parameter(aerocolumn):
    aerocolumn("run fog.py --set duration=1h -o old.nc")
    assert "3600 s to 7200 s" in aerocolumn("run fog.py --set duration=1h --set initial=old.nc").stdout


def test_a_file_does_not_hide_an_installed_name(write, aerocolumn):
    write("kind1992.py", "raise SystemExit")
    aerocolumn("run kind1992")


def test_a_part_takes_its_own_kind_from_a_file(write, aerocolumn):
    write("both.py", BOTH)
    assert "deposition_flux  1.303e-05" in aerocolumn("run fog.py --set closure=both.py").stdout


def test_a_kind_may_be_listed_in_the_singular(aerocolumn):
    assert aerocolumn("list boundary").stdout == aerocolumn("list boundaries").stdout


@pytest.mark.parametrize(
    ("method", "body", "message"),
    [
        ("column(self)", "pass", "Mine.column gives nothing. Return a Column."),
        ("solve(self, column)", "return column.steady().burden", "Mine.solve gives a DataArray. Return a Dataset."),
        ("summary(self, result)", "return 'one line'", "Mine.summary gives a str. Return a list."),
        ("summary(self, result)", "return [1.5]", "Mine.summary gives a float. Return a list of lines."),
        ("plot(self, result)", "pass", "Mine.plot gives nothing. Return a matplotlib Figure."),
    ],
)
def test_a_case_that_returns_the_wrong_thing(write, aerocolumn, refusal, method, body, message):
    write("mine.py", CASE.format(method, body))
    assert message in refusal("run mine.py --plot out.png")
    assert message in aerocolumn("check mine.py", 1).stdout


def test_checks_that_are_no_list(write, aerocolumn):
    write("mine.py", CASE.format("checks(self)", "return Check('one', 0, 1)"))
    assert "Mine.checks gives a Check. Return a list." in aerocolumn("validate mine.py", 1).stdout


def test_a_file_that_cannot_be_read_is_kept_but_an_empty_one_is_used(write, aerocolumn, refusal):
    write("notes.nc", "not a data set")
    assert "would overwrite" in refusal("run fog.py -o notes.nc")
    assert Path("notes.nc").read_text() == "not a data set"
    write("empty.nc", "")
    aerocolumn("run fog.py -o empty.nc")


@pytest.mark.parametrize("more", ["", "--set heights=2m"])
def test_an_open_sky_warns_when_its_lid_is_reached(aerocolumn, more):
    line = f"run hoppel2007-case1a {more} --set"
    assert "reaches the lid at 90 m" in aerocolumn(f"{line} closure.k=100m2/s").stderr
    for harmless in ("k=100m2/s", "closure.k=0.5m2/s", "closure.k=100m2/s --set lid_height=90m"):
        assert "Warning" not in aerocolumn(f"{line} {harmless}").stderr


def test_too_many_outputs_are_refused_before_they_are_listed(refusal):
    assert "count = 1000001" in refusal("run hoppel2007-case7 --set every=1s --set count=1000001 --set rtol=none")
