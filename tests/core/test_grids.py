import pickle

import numpy as np
import pytest

from column import Grid


def test_stretched_cells_widen_by_one_factor():
    grid = Grid.stretched(top="15 m", cells=4, first="1 m")
    np.testing.assert_allclose(grid.widths, [1, 2, 4, 8], rtol=1e-13)
    raised = Grid.stretched(top="17 m", cells=4, first="1 m", bottom="2 m")
    np.testing.assert_allclose(raised.faces, [2, 3, 5, 9, 17], rtol=1e-13)


def test_clustered_faces_follow_a_power():
    np.testing.assert_allclose(Grid.clustered("64 m", 4).faces, [0, 1, 8, 27, 64])
    np.testing.assert_allclose(Grid.clustered("16 m", 4, ends="top", power=2).faces, [0, 7, 12, 15, 16])
    np.testing.assert_allclose(Grid.clustered("10 m", 4, ends="both", power=2).faces, [0, 1, 5, 9, 10])


@pytest.mark.parametrize("make", [Grid.uniform, Grid.clustered, lambda *a, **k: Grid.stretched(*a, "1 cm", **k)])
def test_faces_pass_through_given_heights(make):
    grid = make("1 km", 30, through=["0.2 m", "0.21 m", "333 m"])
    assert {0, 0.2, 0.21, 333, 1000} <= set(grid.faces)
    assert grid.cells == 30


def test_a_grid_is_a_value():
    grid = Grid.stretched("50 m", 40, "1 cm")
    assert pickle.loads(pickle.dumps(grid)) == eval(repr(grid)) == grid != Grid.uniform("50 m", 40)
    with pytest.raises(ValueError, match="read-only"):
        grid.faces[0] = 1
