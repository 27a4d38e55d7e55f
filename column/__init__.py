"""A finite-volume column model of particles that settle and mix in the atmospheric boundary layer.

The public names are listed in `column._api`. They load on first use, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from column._api import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("aerocolumn")
        if name in ("markov", "testing"):
            return import_module(f"column.{name}")
        if name == "__all__" or not name.startswith("_"):
            api = import_module("column._api")
            if name == "__all__" or name in api.__all__:
                return getattr(api, name)
        raise AttributeError(f"module 'column' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(import_module("column._api").__all__)
