"""How far a long solve has come, on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

import click

from column.model.scheduling import reporting

#: Seconds before the first report.
PATIENCE = 2.0


@contextmanager
def progress() -> Iterator[None]:
    """A terminal gets one line that is rewritten and then cleared. A log gets a line for each tenth."""
    terminal, began, shown = sys.stderr.isatty(), monotonic(), None
    steps = 100 if terminal else 10

    def report(share: float) -> None:
        nonlocal shown
        step = int(share * steps)
        if monotonic() - began >= PATIENCE and step != shown and (share < 1 or shown is not None):
            click.echo(("\r" if terminal else "") + f"Solving: {share:4.0%}", err=True, nl=not terminal)
            shown = step

    try:
        with reporting(report):
            yield
    finally:
        if terminal and shown is not None:
            click.echo(f"\r{'':13}\r", err=True, nl=False)
