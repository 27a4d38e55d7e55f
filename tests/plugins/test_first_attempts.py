"""What `check_plugin` says of the plugins that a newcomer writes first."""

from column import Boundary, Closure, Process, Relation, parameter
from column.testing import check_plugin


class AtTwoMetres(Process):
    flux = parameter("tracer m/s")

    def source(self, cells):
        return self.flux * cells.at(2.0)


class TimesWidths(AtTwoMetres):
    def source(self, cells):
        return self.flux * cells.between(0, 10) * cells.widths


class NoReturn(Closure):
    def diffusivity(self, z):
        pass


class NoTuple(Boundary):
    ends = "bottom"

    def relation(self, settling_speed):
        return Relation(flux=1)


def test_a_bare_height_given_to_the_cells_is_in_metres():
    assert check_plugin(AtTwoMetres).findings["dimension"].status == "passed"
    assert check_plugin(TimesWidths).findings["dimension"].status == "failed"


def test_a_formula_that_returns_nothing_has_no_right_dimension():
    assert check_plugin(NoReturn).findings["dimension"] == ("not checked", "diffusivity returns nothing")


def test_ends_that_are_no_tuple():
    assert 'write ("bottom",)' in check_plugin(NoTuple).findings["values"].detail
