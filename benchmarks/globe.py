"""A 1° global grid, 64,800 columns × 64 cells × 24 hours with all output, from file to file in a new process."""

import resource
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

import xarray as xr

from benchmarks.timing import Row
from benchmarks.workloads import spray, weather
from column import write_netcdf, write_zarr


def stream(forcing: Path, output: Path) -> tuple[float, float, float]:
    """Seconds, the bytes of the result, and the process's peak resident bytes."""
    start = perf_counter()
    with xr.open_dataset(forcing, chunks={}) as met:
        result = spray("Nissanka", met).run()
        (write_zarr if output.suffix == ".zarr" else write_netcdf)(result, output)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return perf_counter() - start, result.nbytes, peak


def table() -> Iterator[Row]:
    yield "format", "time", "result", "peak memory"
    for name, output in (("NetCDF", "globe.nc"), ("Zarr", "globe.zarr")):
        with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("forkserver")) as fresh:
            forcing = Path(folder, "forcing.nc")
            weather(24, "1h", lat=180, lon=360).transpose("time", ...).to_netcdf(forcing)
            taken, size, peak = fresh.submit(stream, forcing, Path(folder, output)).result()
        yield name, f"{taken:.0f} s", f"{size / 1e9:.1f} GB", f"{peak / 1e9:.2f} GB"
