"""Columns of text, turned into numbers."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from column.errors import InputError

MISSING = {"", "-", "--", "---", ".", "?", "m", "mm", "na", "n/a", "nan", "null", "none", "missing"}
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")


def tidy(cell: str) -> str:
    return unicodedata.normalize("NFKC", cell).replace("−", "-").strip()


def to_numbers(columns: Mapping[str, Sequence[str]], lines: Sequence[int]) -> dict[str, NDArray[np.float64]]:
    """The columns as floats, with NaN for what is marked as missing. They must share one decimal sign."""
    _check_commas(columns, lines)
    return {name: _column(name, cells, lines) for name, cells in columns.items()}


def _column(name: str, cells: Sequence[str], lines: Sequence[int]) -> NDArray[np.float64]:
    values = []
    for cell, line in zip(cells, lines, strict=True):
        try:
            values.append(float(cell.replace(",", ".")))
        except ValueError:
            values.append(_odd_cell(tidy(cell), name, line))
    return np.array(values)


def _odd_cell(cell: str, name: str, line: int) -> float:
    if cell.casefold() in MISSING or _SPREADSHEET_ERROR.fullmatch(cell):
        return np.nan
    try:
        return float(re.sub(r"(?<=[\d.])[dD](?=[-+]?\d)", "e", cell.replace(",", ".")))  # Fortran's 1.5D-01
    except ValueError:
        raise InputError(
            f"line {line} has {cell!r} for {name}, which is not a number. Write a plain number like "
            "-1234.5, or leave the field empty."
        ) from None


def _check_commas(columns: Mapping[str, Sequence[str]], lines: Sequence[int]) -> None:
    """A comma is a decimal sign if no number has a point, and some comma cannot be between thousands."""
    joined = {name: "".join(cells) for name, cells in columns.items()}
    commas = [
        (name, line, tidy(cell))
        for name, cells in columns.items()
        if "," in joined[name]
        for line, cell in zip(lines, cells, strict=True)
        if "," in cell
    ]
    if not commas:
        return
    if any("." in text for text in joined.values()):
        doubt = "other numbers have a point"
    elif all(_GROUPED.fullmatch(cell) for _, _, cell in commas):
        doubt = "that comma may be a decimal sign or stand between thousands"
    else:
        return
    name, line, cell = commas[0]
    raise InputError(
        f"line {line} has {cell!r} for {name}, and {doubt}. Save the file with one decimal sign and no "
        "thousands separator."
    )
