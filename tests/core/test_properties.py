"""What holds for every column: seeded random grids, closures, boundaries and processes."""

import numpy as np
import pytest
import xarray as xr

import boundary
import closures
from column import Column, DistributedSource, Entrainment, Grid, Puff, Sink, Source


def random_run(seed, scale=1.0, rtol=1e-4):
    rng = np.random.default_rng(seed)

    def between(low, high, size=None):
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    def pick(*options):
        return options[rng.integers(len(options))]

    def series(values, units):
        return xr.DataArray(values, {"time": ("time", np.arange(6) * step, {"units": "s"})}, attrs={"units": units})

    def tracer(low, high, per):
        return f"{between(low, high) * scale:.17g} kg {per}"

    top, cells, step = between(5, 3000), int(between(2, 120)), pick(1.0, 1800.0, 86400.0)
    faces = np.sort(np.concatenate([[0, top], between(1e-4, top, cells)]))
    grid = pick(
        Grid.uniform(f"{top} m", cells),
        Grid.stretched(f"{top} m", cells, "1 um"),
        Grid.clustered(f"{top} m", cells, ends="both"),
        Grid(xr.DataArray(faces, attrs={"units": "m"})),
    )
    u_star = series(between(0.01, 1.5, 6) * (rng.random(6) > 0.2), "m/s")
    length = series(between(0.01, 1e4, 6) * rng.choice([-1, 1], 6), "m")
    depth = series(top * between(0.05, 1, 6), "m")
    closure = pick(
        closures.Constant(series(between(1e-4, 300, 6), "m^2/s")),
        closures.Log(u_star),
        closures.MOST(u_star, length, stability=pick("dyer", "beljaars-holtslag", "cheng-brutsaert", "grachev")),
        closures.Nissanka(u_star, depth, length),
        closures.Nieuwstadt(u_star, depth),
        closures.Tabulated({f"{top * share} m": f"{between(1e-3, 50)} m^2/s" for share in rng.random(4)}),
    )
    closure = pick(closure, closure, closures.CrossingTrajectories(closure, sigma_w="0.3 m/s"))
    bottoms = [boundary.Absorbing(f"{between(1e-5, 1)} m"), boundary.Fallout(), boundary.Reflecting()]
    if rng.random() < 0.4:
        closure = closures.Background(closure, f"{between(1e-4, 1)} m^2/s")
        bottoms = [
            boundary.FixedConcentration(tracer(0.1, 10, "m-3")),
            boundary.FixedFlux(tracer(1e-4, 1, "m-2 s-1")),
            boundary.DepositionVelocity(f"{between(1e-5, 1)} m/s"),
        ]
    tops = [boundary.InversionCap(), boundary.Absorbing(), boundary.FixedConcentration(tracer(0.1, 10, "m-3"))]
    processes = [
        Puff(tracer(0.1, 10, "m-2"), f"{top * between(1e-3, 1)} m", every=f"{step * between(0.1, 9)} s"),
        Source(tracer(1e-4, 1, "m-2 s-1"), f"{top * between(1e-3, 1)} m"),
        DistributedSource(tracer(1e-7, 1e-3, "m-3 s-1")),
        Sink(f"{between(1e-7, 1)} /s"),
        Entrainment(f"{between(1e-4, 0.1)} m/s", tracer(0.1, 10, "m-3")),
    ]
    column = Column(
        grid,
        closure,
        pick("0 m/s", f"{between(1e-6, 1)} m/s", series(between(1e-3, 1, 6), "m/s")),
        bottom=pick(*bottoms),
        top=pick(*tops, boundary.FixedFlux("-" + tracer(1e-4, 1, "m-2 s-1"))),
        processes=[process for process in processes if rng.random() < 0.35],
    )
    initial = scale * rng.random(grid.cells) * (rng.random(grid.cells) < pick(0, 0.1, 1))
    times = [f"{step * count} s" for count in range(7)]
    return column.run(times, initial=xr.DataArray(initial, dims="z", attrs={"units": "kg m-3"}), rtol=rtol)


def passed_through(result):
    terms = (result[name] for name in ("emitted", "deposited", "exported", "removed"))
    return float(result.initial_burden + sum(abs(term.diff("time")).sum() for term in terms))


@pytest.mark.parametrize("seed", range(100))
def test_the_budget_closes_and_nothing_is_negative(seed):
    result = random_run(seed)
    burden = result.concentration.values @ np.diff(result.z_bounds.values)[:, 0]
    gain = result.emitted - result.deposited - result.exported - result.removed
    assert np.abs(burden - burden[0] - gain).max() <= 1e-10 * passed_through(result)
    assert np.abs(result.budget_residual).max() <= 1e-10 * passed_through(result)
    assert result.concentration.min() >= 0
    assert all(np.isfinite(variable).all() for variable in result.data_vars.values())


@pytest.mark.parametrize("seed", range(200, 220))
def test_scaling_the_tracer_only_scales_the_result(seed):
    plain = random_run(seed)
    for scale in (1e-20, 1e12):
        scaled = random_run(seed, scale)
        difference = abs(scaled.concentration / scale - plain.concentration)
        assert difference.max() <= 1e-10 * plain.concentration.max()
        assert abs(scaled.deposited / scale - plain.deposited).max() <= 1e-10 * passed_through(plain)
