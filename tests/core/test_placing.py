"""Where sources and entrainment act when their heights fall inside cells, and near the top of the boundary layer."""

import numpy as np
import pytest
import xarray as xr

from boundary import Absorbing, Fallout, InversionCap
from closures import Constant, Nissanka
from column import Column, Entrainment, Grid, Puff, Source, along


def capped(cells, depth, process):
    grid = Grid.stretched("2.5 km", cells, "5 cm")
    return Column(grid, Nissanka("0.4 m/s", depth), bottom=Absorbing("1 cm"), top=InversionCap(), processes=[process])


DEPTHS = along("depth", [f"{depth} m" for depth in range(300, 2001, 17)])


@pytest.mark.parametrize("cells", [40, 80])
@pytest.mark.parametrize(("share", "deposited"), [(0.95, 1), (1.02, 0)])
def test_a_release_stays_on_its_side_of_the_inversion(cells, share, deposited):
    puff = Puff("1 kg/m^2", (DEPTHS * share).assign_attrs(units="m"))
    result = capped(cells, DEPTHS, puff).run(["1000 d"], variables="deposited")
    np.testing.assert_allclose(result.deposited, deposited, atol=1e-6)


def test_entrainment_reaches_the_layer_wherever_its_top_falls_in_a_cell():
    def taken(cells):
        return capped(cells, DEPTHS, Entrainment("1 cm/s", "1 kg/m^3")).run(["1 d"], variables="deposited").deposited

    fine = taken(5000)
    errors = [float(abs(taken(cells) / fine - 1).max()) for cells in (40, 80, 320)]
    assert errors[0] < 0.3
    assert errors[2] < errors[1] / 4 < errors[0] / 4


def test_a_layer_that_cuts_through_cells_keeps_its_amount_and_mean_height():
    source, ends = Source("1 kg/m^2/s", "2.3 m", depth="4.9 m"), {"bottom": Fallout(), "top": InversionCap()}
    result = Column(Grid.uniform("10 m", 10), Constant("1e-12 m^2/s"), processes=[source], **ends).run(["1 s"])
    amounts = result.concentration[0] * result.z_bounds.diff("bounds")[:, 0]
    assert amounts.sum() == pytest.approx(1, rel=1e-12)
    assert (amounts * result.z).sum() == pytest.approx(2.3 + 4.9 / 2, rel=1e-9)


@pytest.mark.parametrize("seed", range(10))
def test_moving_layers_emit_their_whole_flux_in_any_weather(seed):
    rng, time = np.random.default_rng(seed), xr.date_range("2024-01-01", periods=4, freq="6h")

    def forcing(high, units, zeros=0.0):
        values = rng.uniform(0, high, (2, 4)) * (rng.random((2, 4)) >= zeros)
        return xr.DataArray(values, {"time": time}, ("site", "time"), attrs={"units": units})

    source = Source("1 kg/m^2/s", forcing(1200, "m"), depth=forcing(1200, "m", zeros=0.3))
    column = capped(int(rng.integers(3, 60)), forcing(2500, "m"), source)
    result = column.replace(**{"closure.u_star": forcing(0.8, "m/s", zeros=0.2)}).run()
    np.testing.assert_allclose((result.burden + result.deposited)[:, -1], 86400, rtol=1e-10)
    assert result.concentration.min() >= 0
