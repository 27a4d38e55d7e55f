"""Medians of repeated calls, and the cheapest setting of a solver that is accurate enough."""

from collections.abc import Callable, Iterable
from statistics import median
from time import perf_counter
from typing import TypeVar

T = TypeVar("T")
Row = tuple[str, ...]


def seconds(work: Callable[[], object], budget: float = 3.0, least: int = 5) -> float:
    """The median wall time of `work`, after one call that compiles whatever it needs."""
    work()
    times: list[float] = []
    while len(times) < least or sum(times) < budget:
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
