"""Real input files and reference numbers, which are kept beside the checkout and not in it."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).resolve().parents[2] / "shared"


def real_file(relative):
    """The path of a real file; the calling test is skipped where it is absent."""
    path = FOLDER / relative
    if not path.exists():
        pytest.skip(f"{relative} is not on this machine")
    return path
