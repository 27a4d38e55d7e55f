import numpy as np
import pytest

from boundary import Fallout, InversionCap
from closures import MOST, Background, Log, Nissanka
from column import Column, Grid, InputError, Particle, Sink
from column.command.loading import build, changes


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("3", 3),
        ("-2.5e-1", -0.25),
        ("inf", np.inf),
        ("True", True),
        ("no", False),
        ("none", None),
        ("10 um", "10 um"),
        ("2024-07-01", "2024-07-01"),
        ("burden, flux", ["burden", "flux"]),
        ("[burden]", ["burden"]),
        ("[]", []),
        ("[2024-07-01, 2024-07-02]", ["2024-07-01", "2024-07-02"]),
        ("{0 m: 1 m2/s, '9 m': 2 m2/s}", {"0 m": "1 m2/s", "9 m": "2 m2/s"}),
    ],
)
def test_values(text, value):
    found = changes([f"x = {text}"])["x"]
    assert found == value and type(found) is type(value)


@pytest.mark.parametrize(
    "text", ["[1, 5] cm", "[1,5]cm", "[1 cm, 50 mm]", "1 cm, 5 cm", "1cm,5e-2m", "['1 cm','5 cm']"]
)
def test_a_list_lies_along_a_dimension_named_after_its_parameter(text):
    found = changes([f"settling.diameter={text}"])["settling.diameter"]
    assert found.dims == ("diameter",) and found.units == "m"
    np.testing.assert_allclose(found, [0.01, 0.05])


@pytest.mark.parametrize(
    "text", ["1,5 m", "1, 5 m", "0,5 m", "1,5", "1,5e3 m", "[1,5 m]", "[1,5, 2,5] m", "1,5 m, 2 m"]
)
def test_a_decimal_comma_is_neither_a_number_nor_a_list(text):
    with pytest.raises(InputError, match="comma in a number is ambiguous"):
        changes([f"x={text}"])


def test_lists_never_share_a_dimension_or_take_the_name_of_a_variable():
    found = changes(["closure.k=[1, 2] m2/s", "closure.closure.k=[1, 2] m2/s", "flux=[1, 2] m-2 s-1"])
    assert [array.dims for array in found.values()] == [("k",), ("closure_closure_k",), ("flux_value",)]


@pytest.mark.parametrize("text", ["x", "x=", "=3", "a b=3", "a..b=3"])
def test_what_is_not_name_and_value(text):
    with pytest.raises(InputError, match="is not name=value"):
        changes([text])


def test_plugins_are_swapped_by_name():
    old = Column(Grid.uniform("9 m", 3), Nissanka("1 m/s", "1 km", "-9 m"), bottom=Fallout(), top=InversionCap())
    assert old.replace(closure="most").closure == MOST("1 m/s", "-9 m")
    sets = ["closure=background", "closure.k=1 m2/s", "processes.0=sink", "processes.0.rate=2 1/s", "settling=particle"]
    new = build(old, changes([*sets, "settling.radius=1um", "settling.density=1 g/cm3", "settling.drag=none"]))
    assert new.closure == Background(old.closure, "1 m2/s")
    assert new.processes == (Sink("2 1/s"),)
    assert new.settling == Particle(radius="1 um", density="1 g/cm3", drag="none")


def test_a_class_is_built_from_changes():
    made = build(Background, changes(["closure=log", "closure.u_star=1 m/s", "k=2 m2/s"]))
    assert made == Background(Log("1 m/s"), "2 m2/s")
