"""Fresh interpreters, for what cannot be seen from inside this one."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import xarray


@pytest.fixture(scope="session")
def python(tmp_path_factory):
    """Run Python with some arguments, and return what it prints."""
    base = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    if sys.dont_write_bytecode and not Path(xarray.__cached__).exists():  # or each would compile every library anew
        base |= {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(tmp_path_factory.mktemp("bytecode"))}

    def run(*arguments, cwd, **environment):
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(command, cwd=cwd, env=base | environment, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def install(python):
    """Install one package, alone and offline, into a folder of its own."""

    def run(requirement, target):
        options = "--isolated --no-index --no-deps --no-build-isolation --no-cache-dir --no-compile --ignore-installed"
        python("-m", "pip", "install", *options.split(), "--target", target, requirement, cwd=target.parent)
        return target

    return run
