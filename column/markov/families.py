"""Chains that differ in one parameter: joined into a batch, and inferred between its members."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from column.errors import InputError, suggest
from column.markov.injection import packed, tracer_of, unpacked
from column.markov.labels import batch_of, labelled, plain
from column.markov.matrices import normalised
from column.units import Values, along, measure
from column.units.functions import common_tracer
from column.units.measures import show, whole_number

if TYPE_CHECKING:
    from column.markov.chain import MarkovChain


def joined(chains: Sequence[MarkovChain], labels: dict[str, Any]) -> dict[str, Any]:
    """The parameters of one batch of `chains`."""
    name, values = _only(labels, 'diameter=["2 um", "10 um"]')
    if not chains:
        raise InputError("chains is empty. Give one chain or more.")
    coordinate, first = _coordinate(name, values), chains[0]
    if len(coordinate) != len(chains):
        raise InputError(f"{name} = {show(values)} has {len(coordinate)} values for {len(chains)} chains. Match them.")
    common_tracer({f"chain {i}": unit for i, one in enumerate(chains) for unit in tracer_of(one.injection).values()})
    if any(one.grid != first.grid or one.step != first.step for one in chains):
        raise InputError("The chains differ in their grids or steps. Make them all with the same ones.")

    def concat(what: str, **options: Any) -> Any:
        parts = [getattr(one, what) for one in chains]
        if all(one is None for one in parts):
            return None
        if any(one is None or one.sizes != parts[0].sizes or name in one.dims for one in parts):
            raise InputError(
                f"The chains differ in the shape of their {what}, or already span {name}. Make them alike."
            )
        parts = [one.drop_vars(name, errors="ignore") for one in parts]
        return xr.concat(parts, coordinate[name], coords="minimal", compat="override", join="exact", **options)

    alike = all(one.counts is not None and one.counts.sizes == first.counts.sizes for one in chains)  # type: ignore[union-attr]
    return {
        "matrix": concat("matrix"),
        "injection": concat("injection", data_vars="all"),
        "counts": concat("counts") if alike else None,
        "origin": "; ".join(dict.fromkeys(one.origin for one in chains)),
    }


def inferred(chain: MarkovChain, degree: Any, labels: dict[str, Any]) -> dict[str, Any]:
    """The parameters of the chain at other values of a batch dimension."""
    name, value = _only(labels, 'diameter="35 um"')
    weights = _weights(chain.matrix, name, value, whole_number("degree", degree, 1))

    def fitted(array: xr.DataArray) -> xr.DataArray:
        return (weights * array.drop_vars(_along(array, name)).rename({name: "_known"})).sum("_known")

    injection = chain.injection
    if injection is not None and name in injection.dims:
        frame = batch_of(injection=injection.emitted)
        # With emission as a negative loss, the terms sum to zero.
        signs = np.append(np.ones(chain.grid.cells + 3), -1)
        known = labelled(unpacked(injection, frame, chain.grid) * signs, frame, "to")
        terms = fitted(known)
        frame = batch_of(injection=terms)
        extremes = (plain(extreme, frame, to=len(signs)) for extreme in (known.min(name), known.max(name)))
        values = _balanced(plain(terms, frame, to=len(signs)), *extremes) * signs
        injection = packed(values, frame, chain.grid, float(chain.step), tracer_of(injection)["injection"])
    origin = f"a polynomial of degree {degree} in {name} through {chain.origin}"
    return {"matrix": normalised(fitted(chain.matrix)), "injection": injection, "origin": origin}


def _only(labels: dict[str, Any], example: str) -> tuple[str, Any]:
    if len(labels) != 1:
        raise InputError(f"Name one dimension with its values, as in {example}; {len(labels)} were given.")
    return next(iter(labels.items()))


def _coordinate(name: str, values: Any) -> xr.DataArray:
    """Quantities, or words such as "neutral"."""
    if isinstance(values, list | tuple) and all(isinstance(one, str) and one[:1].isalpha() for one in values):
        with suppress(InputError):  # "inf m" is a quantity
            return along(name, values)
        return xr.DataArray(list(values), {name: list(values)}, name)
    return along(name, values)


def _along(array: xr.DataArray, name: str) -> list[Any]:
    return [key for key, coord in array.coords.items() if name in coord.dims]


def _weights(matrix: xr.DataArray, name: str, value: Any, degree: int) -> xr.DataArray:
    """A least-squares polynomial's value is a weighted sum of the data. These weights serve every entry."""
    dims = [str(dim) for dim in matrix.dims[:-2] if dim in matrix.coords]
    if name not in dims:
        raise InputError(f"The chain is no batch over {name!r}; MarkovChain.concat makes one. {suggest(name, dims)}")
    known = measure(f"The chain's {name}", matrix[name], None)
    unit = str(known.unit or "1")
    wanted = np.asarray(measure(name, value, unit).values)
    low, high = known.values.min(), known.values.max()
    if wanted.ndim > 1 or not np.all((wanted >= low - 1e-9 * abs(low)) & (wanted <= high + 1e-9 * abs(high))):
        raise InputError(f"{name} = {show(value)}: a fit holds only from {low:g} to {high:g} {unit}. Stay within that.")
    if (count := len(np.unique(known.values))) <= degree:
        raise InputError(f"degree = {degree} needs {degree + 1} values of {name}, not {count}. Lower it, or add some.")
    basis, at = (
        np.polynomial.legendre.legvander(2 * (x - low) / (high - low) - 1, degree) for x in (known.values, wanted)
    )
    weights = (at @ np.linalg.pinv(basis)).reshape(*wanted.shape, -1)
    own = (name,) * wanted.ndim
    return xr.DataArray(weights, {name: (own, wanted, {"units": unit})}, (*own, "_known"))


def _balanced(terms: Values, least: Values, most: Values) -> Values:
    """Terms that keep any sign that all the data have, with the positive ones scaled so that the sum is zero."""
    terms = np.clip(terms, np.where(least < 0, -np.inf, 0), np.where(most > 0, np.inf, 0))
    gain, loss = -terms.clip(max=0).sum(axis=1, keepdims=True), terms.clip(min=0).sum(axis=1, keepdims=True)
    return np.where(terms > 0, terms * gain / np.where(loss > 0, loss, 1), terms)
