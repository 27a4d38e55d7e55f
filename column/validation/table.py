"""Checks as text."""

from collections.abc import Iterable, Mapping, Sequence
from math import isnan

from column.plugins.checks import BUDGET_TOLERANCE, Check

Checks = Mapping[str, Sequence[Check]]

COLUMNS = ("result", "error", "tolerance", "order", "budget", "check")
_LINE = "  {:<6} {:>8} {:>9} {:>12} {:>7}  {}"
HEADING = _LINE.format(*COLUMNS)
LEGEND = (
    "The order is fitted over refined grids, and the least that passes is in brackets. The budget's residual is a "
    f"share of the tracer that passed through, and may be up to {BUDGET_TOLERANCE:g}."
)


def row(check: Check) -> tuple[str, ...]:
    """The entries of one check, in the order of `COLUMNS`."""
    order = _number(check.order, ".2f") + ("" if check.minimum_order is None else f" ({check.minimum_order:g})")
    error, tolerance = _number(abs(check.error), ".1e"), _number(check.tolerance, ".1e")
    budget = _number(None if check.budget_residual is None else abs(check.budget_residual), ".0e")
    return "ok" if check.passed else "MISS", error, tolerance, order, budget, check.name


def section(name: str, checks: Iterable[Check]) -> str:
    """One case's lines for a terminal."""
    return "\n".join([name, *(_LINE.format(*row(check)) for check in checks)])


def markdown(cases: Checks) -> str:
    """One table of every case."""
    lines = [("case", COLUMNS[-1], *COLUMNS[1:-1], COLUMNS[0]), ("---", "---", *["--:"] * 4, "---")]
    for name, checks in cases.items():
        for index, (result, *numbers, text) in enumerate(map(row, checks)):
            escaped = text.replace("|", r"\|").replace("*", r"\*")
            lines.append(("" if index else f"`{name}`", escaped, *numbers, result))
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def verdict(cases: Checks) -> str:
    """One sentence on the whole."""
    total = sum(map(len, cases.values()))
    misses = {name: count for name, checks in cases.items() if (count := sum(not one.passed for one in checks))}
    if misses:
        return f"Missed: {sum(misses.values())} of {total} checks, in {', '.join(misses)}."
    return f"Passed: {total} of {total} checks." if total else "No installed case has checks."


def _number(value: float | None, form: str) -> str:
    return "-" if value is None else "NaN" if isnan(value) else format(value, form) if value else "0"
