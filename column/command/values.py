"""The value in `--set name=value`. Quantities stay text, for the parameter itself to check."""

import re
from typing import Any

from column.errors import InputError
from column.units import along

_WORDS = {"true": True, "yes": True, "false": False, "no": False, "none": None}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]?inf"
_WITH_UNIT = re.compile(rf"(?>{_NUMBER})\s*(?:[^\W\d]|[/%°#*]|1\s*/).*")


def parse(name: str, text: str, dim: str) -> Any:
    """A flag, a number, a {height: value} table, a list, or else the text. Listed numbers lie along `dim`."""
    if table := re.fullmatch(r"\{(.*)\}", text):
        rows = [[_unquoted(cell) for cell in row.split(":")] for row in table[1].split(",")]
        if any(len(row) != 2 for row in rows):
            raise InputError(f"{name} = {text!r}: write a table like {{0 m: 1.5 m2/s, 100 m: 4 m2/s}}.")
        return {height: _single(value) for height, value in rows}
    items = _items(name, text)
    if items is None:
        return _single(text)
    if not (items and all(re.fullmatch(_NUMBER, item) or _WITH_UNIT.fullmatch(item) for item in items)):
        return [_single(item) for item in items]
    return along(dim, [_single(item) for item in items])


def _items(name: str, text: str) -> list[str] | None:
    """The entries of "[1, 5] um", "[1 um, 5 um]", "1 um, 5 um" or "burden, flux". "1,5 um" is no list."""
    bracketed = re.fullmatch(r"\[(.*)\]\s*(.*)", text)
    inner, unit = bracketed.groups() if bracketed else (text, "")
    items = [_unquoted(item) for item in inner.split(",")] if inner.strip() else []
    with_unit = [bool(_WITH_UNIT.fullmatch(item)) for item in items]
    if not bracketed and len(items) > 1 and (all(with_unit) or all(map(str.isidentifier, items))):
        return items
    if re.search(r"\d,\s*[-+.\d]", inner) and re.match(_NUMBER, items[0]):
        mixed = re.search(r"\d,\d", inner) and re.search(r",\s", inner)
        if not bracketed or mixed or any(with_unit):
            raise InputError(
                f"{name} = {text!r}: a comma in a number is ambiguous. Write a decimal point, as in 1.5 m, or a "
                "list in brackets, as in [1, 5] m."
            )
    if bracketed and unit and not all(re.fullmatch(_NUMBER, item) for item in items):
        raise InputError(f"{name} = {text!r}: a unit after the brackets needs plain numbers in them, as in [1, 5] m.")
    return [f"{item} {unit}".strip() for item in items] if bracketed else None


def _unquoted(text: str) -> str:
    return text.strip().strip("'\"")


def _single(text: str) -> Any:
    if re.fullmatch(_NUMBER, text):
        return int(text) if text.lstrip("+-").isdigit() else float(text)
    return _WORDS.get(text.lower(), text)
