import pytest
from aerocolumn_dust import Capped, Dust, Reservoir

from column.testing import assert_plugin


@pytest.mark.parametrize("plugin", [Capped, Reservoir, Dust])
def test_keeps_to_the_interface(plugin):
    assert_plugin(plugin)


def test_matches_the_exact_solution():
    for check in Dust().checks():
        assert check.passed, check
