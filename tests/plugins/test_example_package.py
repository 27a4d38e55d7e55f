"""The example package installs and works, and the manual shows it as it is."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from click.testing import CliRunner

from column.command import main

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLE = DOCS / "example-plugin"
PAGE = (DOCS / "plugins.md").read_text(encoding="utf-8")

DRIVER = """
import pytest
from column.command import main

for arguments in {commands}:
    assert not main(arguments, standalone_mode=False), arguments
raise SystemExit(pytest.main(["-q", "-p", "no:cacheprovider", "--assert=plain", "example/tests"]))
"""


@pytest.mark.parametrize("name", ["aerocolumn_dust/__init__.py", "pyproject.toml", "tests/test_dust.py"])
def test_the_page_quotes_every_part(name):
    text = re.sub(r'\A""".*"""\n+', "", (EXAMPLE / name).read_text(encoding="utf-8"))
    for part in text.rstrip().split("\n\n\n"):
        assert f"\n{part}\n" in PAGE


def test_the_page_shows_the_report_that_the_command_prints(tmp_path, monkeypatch):
    source, line, shown = re.findall(r"```\w+\n(.*?)```", PAGE, re.DOTALL)[:3]
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    Path("power_law.py").write_text(source, encoding="utf-8")
    printed = CliRunner().invoke(main, shlex.split(line)[1:]).output
    rounding = r"\de[-+](1\d|00)"
    assert re.sub(rounding, "", printed) == re.sub(rounding, "", shown)


def test_it_installs_and_runs_through_the_command(install, python, tmp_path):
    site = install(shutil.copytree(EXAMPLE, tmp_path / "example"), tmp_path / "site")
    shown = PAGE.partition("pip install ./docs/example-plugin\n")[2].partition("```")[0]
    commands = [shlex.split(line)[1:] for line in shown.splitlines()]
    assert {command[0] for command in commands} == {"list", "check", "run", "validate"}
    commands.append(["run", "dust", "--set", "closure.cap=20 m", "-o", "dust.nc"])

    printed = python("-c", DRIVER.format(commands=commands), cwd=tmp_path, PYTHONPATH=str(site))

    for words in ("aerocolumn-dust", "capped", "reservoir", "dust: power law", "4 passed"):
        assert words in printed
    with xr.open_dataset(tmp_path / "dust.nc") as result:
        assert "aerocolumn_dust:Capped aerocolumn_dust:Reservoir" in result.attrs["plugins"]
        z = result.z.values
        exact = 0.5e-6 * np.minimum(z, 20) ** -0.1 * np.exp(-0.1 * np.maximum(z / 20 - 1, 0))
        np.testing.assert_allclose(result.concentration, exact, rtol=1e-10)
