"""What the fog cases ask of the core: parts of a forcing, and a plugin's own labelled quantities."""

import numpy as np
import pytest
import xarray as xr

from boundary import Absorbing, FixedConcentration
from closures import Log
from column import Column, Grid, InputError, along, evaluate

COLUMN = Column(
    Grid.uniform("10 m", 4),
    Log(along("time", ["0 s", "1 s", "2 s"]).copy(data=[0.1, 0.2, 0.4]).assign_attrs(units="m/s")),
    along("size", ["1 cm/s", "2 cm/s"]),
    bottom=Absorbing("1 cm"),
    top=FixedConcentration("1 g/m^3"),
)


@pytest.mark.parametrize("positions", [{"time": [0, 2]}, {"size": slice(1, 2), "time": slice(1, None)}])
def test_part_of_a_column_gives_that_part_of_its_result(positions):
    xr.testing.assert_equal(COLUMN.isel(**positions).steady(), COLUMN.steady().isel(positions))


def test_an_unknown_dimension_is_refused():
    with pytest.raises(InputError, match="Did you mean 'time'"):
        COLUMN.isel(times=0)


def test_evaluate_labels_a_formula():
    stress = evaluate(COLUMN.closure, lambda closure: closure.u_star**2, "m^2/s^2")
    assert (stress.dims, stress.units) == (("time",), "m2 s-2")
    np.testing.assert_allclose(stress, [0.01, 0.04, 0.16])
