"""Time and memory at ten times the size, from 500 columns × 64 cells × 48 half-hours with the last time kept."""

import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import xarray as xr

from benchmarks.timing import Row, seconds
from benchmarks.workloads import spray, weather

SIZES = {"columns": 500, "cells": 64, "intervals": 48}


def prepared(columns: int, cells: int, intervals: int) -> Callable[[], xr.Dataset]:
    return partial(spray("Log", weather(intervals, site=columns), cells).run, [f"{30 * intervals} min"])


def memory(run: Callable[[], xr.Dataset]) -> tuple[int, int]:
    """The bytes of the result, and of all else that the run holds at its peak."""
    tracemalloc.start()
    result = run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return result.nbytes, peak - result.nbytes


def table() -> Iterator[Row]:
    runs = {
        name: prepared(**{key: size * (10 if key == name else 1) for key, size in SIZES.items()})
        for name in ("(none)", *SIZES)
    }
    times = seconds(runs)
    yield "ten times the", "time", "against the first", "result", "other memory"
    for name, run in runs.items():
        sizes = (f"{size / 1e6:.1f} MB" for size in memory(run))
        yield name, f"{times[name]:.3f} s", f"{times[name] / times['(none)']:.1f}", *sizes
