"""The model against the exact puff solutions, and against the numbers that are quoted for them."""

from collections.abc import Callable, Iterator
from functools import partial
from inspect import Parameter, signature
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import jv

from cases._comparing import TARGETS, Pair, Study, in_unit, quoted, residual, speed_of
from cases.hoppel2007 import puffs
from cases.hoppel2007.puffs import PuffCase
from cases.hoppel2007.unbounded import case_6
from cases.hoppel2007.whitecaps import series
from column import Check, Grid, InputError, Values, along

FINE = max(TARGETS)
EVERY, COUNT = "20 s", 10
#: A lid may change the answer by a hundredth of the finest target.
LID_TOLERANCE = TARGETS[FINE] / 100


def checks(case: PuffCase) -> Iterator[Check]:
    case = single(case)
    yield from Study(partial(one_puff, case)).against_targets("one puff: C, F and FI")
    if isinstance(case, puffs.Case6 | puffs.Case7):
        larger = case.replace(settling=in_unit(4 * speed_of(case.settling), "m/s"))
        yield from Study(partial(one_puff, larger)).against_targets("the same for twice the radius")
    yield from Study(partial(_series, case)).against_targets(f"{COUNT} puffs: C, FS, FIS and SI")
    if isinstance(case, puffs.OpenSky):
        yield _lid(case)
    if numbers := next((_NUMBERS[kind] for kind in type(case).__mro__ if kind in _NUMBERS), None):
        yield from numbers(type(case)(cells=FINE))


def single(case: PuffCase) -> PuffCase:
    """The case with the one unit puff of the exact solutions, and with its result on the grid."""
    return case.replace(amount="1 m^-2", every=None, count=None, heights=None)


def keywords(case: PuffCase) -> dict[str, Any]:
    """The parameters of the case that its exact solution takes."""
    if isinstance(case, puffs.Case5) and case.source_height.any():
        raise InputError("source_height: case 5 has an exact solution for a puff at the surface only. Give 0 m.")
    declared = signature(case.solution).parameters.values()
    return {one.name: speed_of(getattr(case, one.name)) for one in declared if one.kind is Parameter.KEYWORD_ONLY}


def burden_above(result: xr.Dataset) -> xr.DataArray:
    """The amount above each face. Above the source this is FI, or FIS for a series; below, it is that plus 1."""
    amounts = result.concentration.values * np.diff(result.z_face)
    above = np.zeros(result.flux.shape)
    above[..., :-1] = np.cumsum(amounts[..., ::-1], axis=-1)[..., ::-1]
    return result.flux.copy(data=above).rename("burden_above").drop_attrs(deep=False).assign_attrs(units="m-2")


def at(array: xr.DataArray, height: float) -> Values:
    """A variable of the faces, along straight lines between them."""
    return np.apply_along_axis(lambda values: np.interp(height, array.z_face, values), -1, array.values)


def one_puff(case: PuffCase, cells: int) -> Pair:
    result = case.run(cells=cells)
    solution = partial(case.solution, time=result.time, **keywords(case))
    exact = solution(result.z_face)[["flux", "burden_above"]]
    return _pair(result, _profiles(result), exact, solution(result.z).concentration)


def _series(case: PuffCase, cells: int) -> Pair:
    result = case.run(cells=cells, every=EVERY, count=COUNT, times=None)
    model = _profiles(result)

    def solution(z: Values) -> xr.Dataset:
        return series(case.solution, z, every=EVERY, count=COUNT, **keywords(case))

    exact = solution(result.z_face)[["flux", "burden_above", "mean_flux"]]
    interval, above = float(result.time[0]), model.burden_above
    crossed = above - above.shift(time=1, fill_value=0) - (result.z_face < case.source_height)
    model["mean_flux"] = in_unit(crossed / interval, result.flux.units)
    return _pair(result, model, exact, solution(result.z).concentration)


def _profiles(result: xr.Dataset) -> xr.Dataset:
    return result[["concentration", "flux"]].assign(burden_above=burden_above(result))


def _pair(result: xr.Dataset, model: xr.Dataset, at_faces: xr.Dataset, concentration: xr.DataArray) -> Pair:
    return Pair(model, xr.Dataset({"concentration": concentration, **at_faces.data_vars}), residual(result))


def _lid(case: PuffCase) -> Check:
    """The same cells, with as much air again above them."""
    faces = case.column().grid.faces
    taller = Grid(in_unit([*faces, *np.linspace(faces[-1], 2 * faces[-1], 41)[1:]], "m", "z"))
    usual, raised = case.run(), case.run(grid=taller)
    lower_part = _profiles(raised).isel(z=slice(len(faces) - 1), z_face=slice(len(faces)))
    pair = Pair(_profiles(usual), lower_part, residual(raised))
    error = float(np.max([pair.error(str(name)) for name in pair.exact]))
    name = f"change with the lid at {2 * faces[-1]:g} m, not {faces[-1]:g} m"
    return Check(name, error, LID_TOLERANCE, budget_residual=pair.residual)


def _case_3(case: PuffCase) -> Iterator[Check]:
    above = burden_above(case.run(every="20 s", times=["3980 s", "4000 s"]))
    found = [np.diff(at(above, height)).item() / 20 for height in (2, 50)]
    yield quoted("SI tends to 0.049 s⁻¹ at 2 m and 0.025 s⁻¹ at 50 m", found, [0.049, 0.025], 5e-4)


def _airborne(share: float, case: PuffCase) -> Iterator[Check]:
    yield quoted(f"{share} of the puff is airborne after 3 h", case.run(times="3 h").burden.item(), share, 5e-4)


def _case_5(case: Any) -> Iterator[Check]:
    result, errors = case.run(), []
    for time, flux in zip(result.time.values, result.flux.values, strict=True):
        around = slice((upward := np.argmax(flux > 0)) - 1, upward + 1)
        crossing = np.interp(0, flux[around], result.z_face[around]) if upward else np.nan
        errors.append(crossing / (float(case.settling) * time) - 1)
    yield Check("the flux changes sign at z = w t", float(np.abs(errors).max()), TARGETS[FINE])


def _case_7(case: Any) -> Iterator[Check]:
    chi, depth, height = 0.16, 100, 0.2
    speeds = along("settling", ["1.25 cm/s", "5 cm/s"])
    late = case.run(settling=speeds, times=["2 h", "3 h"], heights="10 m")  # only the slowest mode is left
    lifetime = 3600 / np.log(late.burden.values[:, 0] / late.burden.values[:, 1])
    sigma, order = np.sqrt(4 * depth / (chi * lifetime)), speeds.values / chi
    yield quoted("the puff's lifetime is 2.14 h", lifetime[0] / 3600, 2.14, 0.005)
    yield Check("its decay gives the first root, 0.569697", abs(sigma[0] / 0.569697 - 1), TARGETS[FINE])

    shape = jv(order, sigma * np.sqrt(height / depth)) * jv(order, sigma * np.sqrt(10 / depth)) / jv(order, sigma) ** 2
    eq_81 = 2 * np.sqrt(height / depth) * (10 / height) ** (-order / 2) * shape * np.exp(-7200 / lifetime)
    yield quoted("1/N0 of Eq. 81 is 8.94 for both sizes", eq_81 / late.concentration.values[:, 0, 0], 8.94, 0.005)

    result = case.run(times=in_unit(np.arange(20, 301, 5), "s", "time"))
    crossed = at(burden_above(result), 2)
    peak = [crossed.max(), result.time[crossed.argmax()].item()]
    yield quoted("FI at 2 m peaks at 0.66 near 160 s", peak, [0.66, 160], [0.005, 5])

    early = result[["concentration"]].isel(time=0)
    error = Pair(early, case_6(early.z, "20 s"), 0).error("concentration")
    yield Check("at 20 s it equals case 6", error, TARGETS[FINE])


_NUMBERS: dict[type, Callable[[PuffCase], Iterator[Check]]] = {
    puffs.Case3: _case_3,
    puffs.Case4: partial(_airborne, 0.489),
    puffs.Case4Settling: partial(_airborne, 0.594),
    puffs.Case5: _case_5,
    puffs.Case7: _case_7,
}
