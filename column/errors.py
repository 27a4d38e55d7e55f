"""What the package raises and warns with."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something that the user gave cannot be used. The message says what, and how to mend it."""


class ArgumentError(InputError, TypeError):
    """A parameter is missing or unknown."""


class ColumnWarning(UserWarning):
    """The result stands, but the user should know something about it."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that points from a mistyped name to the near ones, or else lists them all."""
    by_lower = {option.lower(): option for option in known}
    near = get_close_matches(name.lower(), by_lower, n=3)
    if near:
        return f"Did you mean {' or '.join(repr(by_lower[option]) for option in near)}?"
    return f"Choose from: {', '.join(by_lower.values())}." if by_lower else "There are none."
