"""What the checks of a plugin found."""

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import fill
from typing import Literal, NamedTuple

from column.plugins.base import Plugin

_WIDTH = 116


class Failure(Exception):
    """A check found a fault. The message says which, and how to mend it."""


class NotChecked(Exception):
    """A check cannot tell. The message says why."""


class Finding(NamedTuple):
    """The outcome of one check, with its figure or its reason."""

    status: Literal["passed", "failed", "not checked"]
    detail: str


@dataclass(frozen=True)
class Report:
    """The `findings` for a `plugin`, by the name of the check. `typical` names the values that were filled in."""

    plugin: Plugin
    typical: tuple[str, ...]
    findings: Mapping[str, Finding]

    @property
    def passed(self) -> bool:
        """Whether no check failed."""
        return all(finding.status != "failed" for finding in self.findings.values())

    def __str__(self) -> str:
        lines = [repr(self.plugin)]
        if self.typical:
            lines.append(f"Typical values stand in for: {', '.join(self.typical)}.")
        for name, (status, detail) in self.findings.items():
            start = f"  {status.replace('failed', 'FAILED'):<13}{name:<14}"
            lines.append(fill(detail, _WIDTH, initial_indent=start, subsequent_indent=" " * len(start)))
        return "\n".join(lines)
