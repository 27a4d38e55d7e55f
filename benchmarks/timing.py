"""Medians of repeated calls, and the cheapest setting of a solver that is accurate enough."""

from collections.abc import Callable, Iterable, Mapping
from statistics import median
from time import perf_counter
from typing import TypeVar

T = TypeVar("T")
Row = tuple[str, ...]
Work = Callable[[], object]


def seconds(works: Mapping[str, Work], rounds: int = 9) -> dict[str, float]:
    """The median wall time of each, after one call that compiles whatever it needs.

    They take turns, so that a machine whose speed drifts slows them all alike.
    """
    for work in works.values():
        work()
    turns = [{name: _turn(work) for name, work in works.items()} for _ in range(rounds)]
    return {name: median(turn[name] for turn in turns) for name in works}


def _turn(work: Work, length: float = 0.3) -> float:
    times: list[float] = []
    while sum(times) < length:
        start = perf_counter()
        work()
        times.append(perf_counter() - start)
    return median(times)


def cheapest(settings: Iterable[T], error: Callable[[T], float], tolerance: float) -> tuple[T, float]:
    """The first of `settings`, which grow dearer, whose error is within `tolerance`; and that error."""
    for setting in settings:
        if (found := error(setting)) <= tolerance:
            return setting, found
    raise RuntimeError(f"No setting reaches an error of {tolerance:g}; the last gave {found:g}.")
