"""The state of the chain after any time, with an account of everything that entered and left.

While the coefficients hold still, the state obeys  width * dx/dt = T x + b,  with T tridiagonal. Its Laplace
transform at p / h, for a step h and each pole p of `rational`, solves

    (p * width / h − T) X = width * x(0) / h + b / p.

The state at the end of the step, its mean over the step and an estimate of the error are three weighted
sums of the X. Each X balances its own fluxes, so the budget closes whatever the error of the rule.

The elimination carries the flux through each face as `flux = conductance * X − supply`. Every pivot is
then a sum, never a difference, so thin cells and long steps lose no mass, and the flux through the last
face comes out without cancellation.

A step is as long as the span to be covered unless the estimate objects, which it does where drift
dominates or the state decays by orders of magnitude. Then the span is covered in shorter steps.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from column.numerics.compiling import Array, dense, inner, kernel, row
from column.numerics.lanes import COUNT, load, real_dot, store
from column.numerics.rational import END_WEIGHT, ERROR_WEIGHT, INVERSE_POLE, MEAN_WEIGHT, POLE, rule

# The last axis of the totals: what crossed the two end faces in the sense of the flux, what the impulses
# brought, and from LOST on what each group of loss rates took.
FIRST_FACE, LAST_FACE, IMPULSES, LOST = range(4)

_STEP_SHARE = 0.01  # of the tolerance that one step may use
_LARGEST_TOLERANCE = 1e-3  # beyond this the estimate is no longer a bound
_LARGEST_DECAY = 1e-3  # in one step, so that the rule's own error stays small beside what is left
_NEGLIGIBLE = 1e-30  # of a span's first state: relative accuracy is not kept below this
_SMALLEST = 1e-280


class System(NamedTuple):
    """Coefficients on (chain, record, ...). A leading axis of length one serves every index."""

    up: Array  # (..., n + 1)
    down: Array  # (..., n + 1)
    source: Array  # (..., n), the gain of width * x per time
    loss: Array  # (..., groups, n), rates
    impulses: Array  # (..., kinds, n), jumps in x
    schedule: Array  # (..., kinds, 3): each kind's first time, period and count


def evolve(
    state: Array, width: Array, system: System, edges: Array, records: NDArray[np.intp],
    keep: NDArray[np.bool_], tolerance: float,
) -> tuple[Array, Array]:  # fmt: skip
    """Advance `state` (chains, n) in place across the segments between `edges`.

    Segment s uses the coefficients of `records[s]`. Returns the states at the ends of the segments marked
    in `keep`, and the totals of every segment. A chain that cannot be advanced becomes NaN.
    """
    chains, n = state.shape
    kept = np.empty((chains, np.count_nonzero(keep), n))
    totals = np.zeros((chains, len(records), LOST + system.loss.shape[2]))
    tolerance = _STEP_SHARE * min(tolerance, _LARGEST_TOLERANCE)
    arrays = map(dense, (width, *system, edges))
    _evolve(state, *arrays, records.copy(), keep.copy(), tolerance, rule(), kept, totals)
    return kept, totals


@kernel
def _evolve(
    states: Array, width: Array, ups: Array, downs: Array, sources: Array, losses: Array, impulses: Array,
    schedules: Array, edges: Array, records: NDArray[np.intp], keep: NDArray[np.bool_], tolerance: float,
    table: Array, kept: Array, totals: Array,
) -> None:  # fmt: skip
    n, kinds = len(width), impulses.shape[2]
    work = (np.empty((2 * n, 2 * COUNT)), np.empty(n), np.empty(n), np.zeros(n))
    released, due = np.empty(kinds), np.empty(kinds)
    for chain in range(len(states)):
        x, schedule, slot = states[chain], row(schedules, chain, 0), 0
        for segment, record in enumerate(records):
            now, end, total = edges[segment], edges[segment + 1], totals[chain, segment]
            up, down = row(ups, chain, record), row(downs, chain, record)
            source, loss = row(sources, chain, record), row(losses, chain, record)
            for kind in range(kinds):
                released[kind] = _count_before(now, schedule[kind])
                due[kind] = _count_before(end, schedule[kind])
            while True:
                until, coming = end, -1
                for kind in range(kinds):
                    if released[kind] < due[kind]:
                        first, period = schedule[kind, 0], schedule[kind, 1]
                        time = first + released[kind] * period if released[kind] else first
                        if time < until:
                            until, coming = time, kind
                if until > now:
                    _span(x, width, up, down, source, loss, until - now, tolerance, table, work, total)
                    now = until
                if coming < 0:
                    break
                jump, brought = row(impulses, chain, record)[coming], 0.0
                for i in range(n):
                    x[i] += jump[i]
                    brought += jump[i] * width[i]
                total[IMPULSES] += brought
                released[coming] += 1
            if keep[segment]:
                for i in range(n):
                    kept[chain, slot, i] = x[i]
                slot += 1


@inner
def _count_before(time: float, schedule: Array) -> float:
    """How many impulses come before `time`. One that only rounding sets apart from it does not."""
    elapsed = time - schedule[0] - (2e-9 + 1e-14 * abs(time))
    return min(max(np.ceil(elapsed / schedule[1]), 1.0), schedule[2]) if elapsed > 0 else 0.0


@inner
def _span(
    x: Array, width: Array, up: Array, down: Array, source: Array, loss: Array, span: float,
    tolerance: float, table: Array, work: Any, total: Array,
) -> None:  # fmt: skip
    """Advance x by `span`, in as few steps as the tolerance allows, and add to `total`."""
    factors, new, mean, drain = work
    n, groups = len(x), len(loss)
    size, length, least = 0.0, 0.0, min(up[0], down[n])
    for i in range(n):
        size += abs(x[i]) * width[i]
        length += width[i]
        least = min(least, min(x[i], source[i]))
    for group in range(groups):
        for i in range(n):
            drain[i] = loss[group, i] * width[i] + (drain[i] if group else 0.0)
    floor = max(_NEGLIGIBLE * size, _SMALLEST)

    left, step = span, span
    while left > 0:
        step = left if step > 0.9 * left else step
        first_flux = _eliminate(x, width, up, down, source, drain, step, table, factors, False)
        new_size, below, peak, size_error, peak_error = _substitute(factors, width, table, new, mean, groups > 0)
        # Both norms count: the peak is what is promised, but it may hide errors that a later record shows.
        excess = max(size_error / max(new_size, floor), peak_error / max(peak, floor / length)) / tolerance
        if not (excess <= 1 and _LARGEST_DECAY * size <= max(new_size, floor) and new_size < np.inf):
            step *= 0.25
            if step < 1e-60 * span:
                for i in range(n):
                    x[i] = np.nan
                return
            continue

        total[FIRST_FACE] += step * first_flux
        if up[n] == 0:
            total[LAST_FACE] -= step * down[n]
        else:
            total[LAST_FACE] -= step * _eliminate(x, width, down, up, source, drain, step, table, factors, True)
        for group in range(groups):
            lost = 0.0
            for i in range(n):
                lost += loss[group, i] * width[i] * mean[i]
            total[LOST + group] += step * lost
        # Where the true state is positive, any undershoot is filled from the rest, which keeps the sum.
        repair = least >= 0 and below > 0
        scale, lowest = (max(1 - below / (new_size - below), 0.0), 0.0) if repair else (1.0, -np.inf)
        for i in range(n):
            x[i] = max(new[i], lowest) * scale
        size = new_size
        left -= step
        if left > 0:
            step *= min(4.0, 0.8 * excess ** (-1 / 6))


@inner
def _eliminate(
    x: Array, width: Array, toward: Array, away: Array, source: Array, drain: Array, step: float,
    table: Array, factors: Array, mirrored: bool,
) -> float:  # fmt: skip
    """Eliminate from the last cell to the first, or the other way if `mirrored`.

    `toward` and `away` are the coefficients that carry toward and away from the end where the sweep starts.
    Fills `factors`, and returns the step's mean flux into the chain at the end where it finishes.
    """
    n = len(x)
    pole, ghost = load(table, POLE), load(table, INVERSE_POLE)
    start = 0 if mirrored else n
    conductance, supply = pole * 0.0 + toward[start], ghost * away[start]
    rate = 1 / step
    for count in range(n):
        i = count if mirrored else n - 1 - count
        face = i + 1 if mirrored else i
        capacity = width[i] * rate
        own = pole * capacity + drain[i]
        pivot = conductance + (own + away[face])
        offset = (supply + (ghost * source[i] + capacity * x[i])) / pivot
        store(factors, 2 * i, offset)
        store(factors, 2 * i + 1, toward[face] / pivot)
        conductance, supply = (conductance + own) * toward[face] / pivot, offset * away[face]
    return real_dot(load(table, MEAN_WEIGHT), conductance * ghost - supply)


@inner
def _substitute(
    factors: Array, width: Array, table: Array, new: Array, mean: Array, want_mean: bool
) -> tuple[float, float, float, float, float]:
    """Fill `new` and `mean`. Returns the new state's size, negative part and peak, and its error's size and peak."""
    transform = load(table, INVERSE_POLE)
    size = below = peak = size_error = peak_error = 0.0
    for i in range(len(new)):
        transform = load(factors, 2 * i) + load(factors, 2 * i + 1) * transform
        value = real_dot(load(table, END_WEIGHT), transform)
        error = abs(real_dot(load(table, ERROR_WEIGHT), transform))
        new[i] = value
        if want_mean:
            mean[i] = real_dot(load(table, MEAN_WEIGHT), transform)
        size += abs(value) * width[i]
        below -= min(value, 0.0) * width[i]
        size_error += error * width[i]
        peak, peak_error = max(peak, abs(value)), max(peak_error, error)
    return size, below, peak, size_error, peak_error
