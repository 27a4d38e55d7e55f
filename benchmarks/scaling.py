"""Time and memory at ten times the size, from 500 columns × 64 cells × 48 half-hours with the last time kept."""

import tracemalloc
from collections.abc import Iterator

from benchmarks.timing import Row, seconds
from benchmarks.workloads import spray, weather

SIZES = {"columns": 500, "cells": 64, "intervals": 48}


def measured(columns: int, cells: int, intervals: int) -> tuple[float, float, float]:
    """Seconds, and the bytes of the result and of all else that the run holds at its peak."""
    column, times = spray("Log", weather(intervals, site=columns), cells), [f"{30 * intervals} min"]
    taken = seconds(lambda: column.run(times))
    tracemalloc.start()
    result = column.run(times)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return taken, result.nbytes, peak - result.nbytes


def table() -> Iterator[Row]:
    yield "ten times the", "time", "against the first", "result", "other memory"
    base = None
    for name in ("(none)", *SIZES):
        taken, result, other = measured(**{key: size * (10 if key == name else 1) for key, size in SIZES.items()})
        base = base or taken
        yield name, f"{taken:.3f} s", f"{taken / base:.1f}", f"{result / 1e6:.1f} MB", f"{other / 1e6:.1f} MB"
