"""Readers of synthetic files. A warning that a test does not expect fails it."""

import warnings

import pytest

from column import ColumnWarning
from column.files.forcing import read_forcing


@pytest.fixture(autouse=True)
def _no_stray_warnings():
    with warnings.catch_warnings(action="error", category=ColumnWarning):
        yield


@pytest.fixture
def read(tmp_path):
    """Save text, bytes or a Dataset as a file, and read that as forcing."""

    def save_and_read(content, **options):
        path = tmp_path / "synthetic.dat"
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            content.to_netcdf(path, engine="netcdf4")
        return read_forcing(path, **options)

    return save_and_read


@pytest.fixture
def times():
    """The times of a forcing as text, to the minute."""
    return lambda forcing: forcing.time.dt.strftime("%Y-%m-%d %H:%M").values.tolist()
