"""∫ ds / f over many intervals at once, for an f ≥ 0 that may kink, jump or vanish.

Each interval gets the 7-point Lobatto-Kronrod rule (Gander & Gautschi 2000, BIT 40, 84) in ln s, where a
power of s is nearly a polynomial. The rule samples both ends, so no jump can hide beside one. Two null
rules, one even and one odd, measure how far the samples are from a smooth curve. Intervals that fail are
cut at a named kink if they hold one, otherwise in half, until they pass. Where f is zero at any sample
the integral is infinite.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import NDArray

from column.numerics.compiling import Array, dense, kernel, row

#: f(s, rows) is f at s. With rows None, s is (chain, record, points). Otherwise s is (k, 1, points), and
#: `rows` holds the k chain indices and the k record indices that its lines belong to.
Integrand = Callable[[Array, tuple[NDArray[np.intp], NDArray[np.intp]] | None], Array]

_TOLERANCE = 1e-8
_DEEPEST = 60
_MOST_PIECES = 2_000_000
_INSET = 1e-13  # of a piece, so that its ends are sampled on its own side of a jump
_NODES = np.array([-1, -np.sqrt(2 / 3), -np.sqrt(1 / 5), 0, np.sqrt(1 / 5), np.sqrt(2 / 3), 1])


class RoughIntegrandError(ArithmeticError):
    """The integrand stays rough however finely it is sampled."""


@cache
def _rules() -> Array:
    """Weights on [0, 1]: the rule, its difference from the 4-point Lobatto rule, and an odd null rule."""
    kronrod = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
    lobatto = np.array([1, 0, 5, 0, 5, 0, 1]) / 12
    fifth = np.linalg.inv(np.polynomial.legendre.legvander(_NODES, 6))[5]
    return np.array([kronrod, kronrod - lobatto, 0.02 * fifth])


def reciprocal_integral(f: Integrand, lower: Array, upper: Array, kinks: Array) -> Array:
    """∫ ds / f from `lower` to `upper` ≥ `lower`, on (chain, record, interval); `kinks` is (chain, record, k)."""
    lower, upper = np.broadcast_arrays(lower, upper)
    total, error = _apply(f, lower, upper, None, inset=False)
    shape = np.broadcast_shapes(total.shape, (*kinks.shape[:2], 1))
    doubtful = np.broadcast_to(error > _TOLERANCE * total, shape).copy()
    for k in range(kinks.shape[2]):
        doubtful |= (lower <= kinks[..., k, None]) & (kinks[..., k, None] <= upper)
    doubtful &= total < np.inf
    if not doubtful.any():
        return total
    total = np.broadcast_to(total, shape).copy()
    where = np.nonzero(doubtful)
    lower, upper = (np.broadcast_to(end, shape)[where] for end in (lower, upper))
    own_kinks = np.broadcast_to(kinks, (*shape[:2], kinks.shape[2]))[where[:2]]
    total[where] = _refine(f, (where[0], where[1]), lower, upper, own_kinks)
    return total


def _refine(
    f: Integrand, rows: tuple[NDArray[np.intp], NDArray[np.intp]], lower: Array, upper: Array, kinks: Array
) -> Array:
    count = len(lower)
    total, owner = np.zeros(count), np.arange(count)
    for depth in range(_DEEPEST + 1):
        lines = (rows[0][owner], rows[1][owner])
        value, error = (a.ravel() for a in _apply(f, lower[:, None, None], upper[:, None, None], lines, True))
        cut, kinked = _cuts(lower, upper, kinks[owner])
        estimate = total + np.bincount(owner, value, count)
        rough = kinked | (error > _TOLERANCE * estimate[owner])
        again = rough & (lower < cut) & (cut < upper) & np.isfinite(value) & (depth < _DEEPEST)
        total += np.bincount(owner[~again], value[~again], count)
        if not again.any():
            break
        if 2 * np.count_nonzero(again) > max(_MOST_PIECES, 16 * count):
            raise RoughIntegrandError(float(cut[again][0]))
        owner = np.tile(owner[again], 2)
        lower, upper = np.concatenate([lower[again], cut[again]]), np.concatenate([cut[again], upper[again]])
    return total


def _cuts(lower: Array, upper: Array, kinks: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Where to cut each piece, and whether that is at a kink."""
    middle = np.where(lower > 0, np.sqrt(np.abs(lower * upper)), lower + (upper - lower) / 16)
    inside = (lower[:, None] < kinks) & (kinks < upper[:, None])
    kinked = np.asarray(inside.any(axis=1))
    if kinked.any():
        nearest = np.where(inside, np.abs(kinks - middle[:, None]), np.inf).argmin(axis=1)
        middle = np.where(kinked, kinks[np.arange(len(kinks)), nearest], middle)
    return middle, kinked


def _apply(
    f: Integrand,
    lower: Array,
    upper: Array,
    rows: tuple[NDArray[np.intp], NDArray[np.intp]] | None,
    inset: bool,
) -> tuple[Array, Array]:
    """The rule's value and error on each interval. Samples are laid out node by node, along the last axis."""
    fraction = (1 + _NODES[:, None]) / 2
    start, length = lower[..., None, :], (upper - lower)[..., None, :]
    with np.errstate(divide="ignore", invalid="ignore"):
        span = np.log1p(length / start)
        points = np.where(start > 0, start * np.exp(span * fraction), start + length * fraction)
        stretch = np.where(start > 0, points * span, length)
    points[..., 0, :], points[..., -1, :] = lower, upper
    if inset:
        margin = np.minimum(np.maximum(_INSET * (upper - lower), 4 * np.spacing(upper)), (upper - lower) / 2)
        points[..., 0, :] += np.where(lower > 0, margin, 0)
        points[..., -1, :] -= margin
    samples = f(points.reshape(*points.shape[:2], -1), rows)
    value, error = np.empty((2, *samples.shape[:2], lower.shape[2]))
    _weigh(dense(samples).reshape(*samples.shape[:2], len(_NODES), -1), dense(stretch), _rules(), value, error)
    return value, error


@kernel
def _weigh(samples: Array, stretches: Array, rules: Array, values: Array, errors: Array) -> None:
    odd = np.empty(values.shape[2])
    for chain in range(values.shape[0]):
        for record in range(values.shape[1]):
            f, stretch = samples[chain, record], row(stretches, chain, record)
            value, error = values[chain, record], errors[chain, record]
            for j in range(len(value)):
                value[j] = error[j] = odd[j] = 0.0
            for node in range(len(f)):
                weight, even_weight, odd_weight = rules[0, node], rules[1, node], rules[2, node]
                for j in range(len(value)):
                    term = stretch[node, j] / abs(f[node, j])
                    value[j] += weight * term
                    error[j] += even_weight * term
                    odd[j] += odd_weight * term
            for j in range(len(value)):
                error[j] = abs(error[j]) + abs(odd[j])
                if stretch[0, j] == 0:  # an empty interval, even where f is zero
                    value[j] = error[j] = 0.0
