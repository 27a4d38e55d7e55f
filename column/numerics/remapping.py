"""Values from one set of points or cells to another. The last axis is the one that changes."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def _at(values: Array, index: NDArray[np.intp]) -> Array:
    """values[..., index], where `index` may have leading axes that broadcast against those of `values`."""
    ndim = max(values.ndim, index.ndim)
    if index.size == index.shape[-1]:
        return values[(None,) * (ndim - values.ndim)][..., index.ravel()]
    return np.take_along_axis(values[(None,) * (ndim - values.ndim)], index[(None,) * (ndim - index.ndim)], axis=-1)


def interpolate(points: Array, values: Array, at: Array) -> Array:
    """The broken line through `values` at increasing `points`, level beyond its ends."""
    at = np.atleast_1d(at)
    if len(points) == 1:
        return values + np.zeros_like(at)
    left = np.clip(np.searchsorted(points, at, side="right") - 1, 0, len(points) - 2)
    fraction = np.clip((at - points[left]) / (points[left + 1] - points[left]), 0, 1)
    return _at(values, left) * (1 - fraction) + _at(values, left + 1) * fraction


def _pieces(edges: Array, cuts: Array) -> tuple[Array, NDArray[np.intp]]:
    """`edges` with the `cuts` that fall between them, and where each of its cells starts in that."""
    merged = np.union1d(edges, cuts[(edges[0] < cuts) & (cuts < edges[-1])])
    return merged, np.searchsorted(merged, edges[:-1])


def cell_means(points: Array, values: Array, edges: Array) -> Array:
    """The exact mean of that broken line between each two `edges`."""
    merged, starts = _pieces(edges, points)
    amounts = interpolate(points, values, (merged[1:] + merged[:-1]) / 2) * np.diff(merged)
    return np.add.reduceat(amounts, starts, axis=-1) / np.diff(edges)


def remap(old_edges: Array, values: Array, edges: Array) -> Array:
    """Means between `edges` of a function that is `values` between `old_edges`, and zero outside them."""
    merged, starts = _pieces(edges, old_edges)
    cell = np.searchsorted(old_edges, merged[:-1], side="right") - 1
    inside = (cell >= 0) & (cell < len(old_edges) - 1)
    amounts = np.where(inside, values[..., np.where(inside, cell, 0)], 0.0) * np.diff(merged)
    return np.add.reduceat(amounts, starts, axis=-1) / np.diff(edges)


def share(points: Array, at: Array) -> Array:
    """Weights on `points` that sum to one and have their mean at `at`, or at the end point beyond which it lies."""
    passed = np.clip((at - points[:-1]) / np.diff(points), 0, 1)
    return -np.diff(passed, prepend=1.0, append=0.0, axis=-1)
