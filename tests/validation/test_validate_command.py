"""`aerocolumn validate`, its Python twin and its report."""

import re
from importlib.metadata import EntryPoint

import numpy as np
import pytest
from click.testing import CliRunner
from matplotlib.figure import Figure

from column import Case, Check, Convergence, InputError, validate
from column.command import main
from column.plugins.registry import Entry
from column.validation import running

OWN = """
from column import Case, Check

class Mine(Case):
    def checks(self):
        yield Check("near", 0.5, 1)
        yield Check("slow", 0.5, 1, order=1.2, minimum_order=1.8, budget_residual=-1e-12)
"""


class Good(Case):
    """Fine & <dandy>."""

    def checks(self):
        yield Check("a | b", 0.1, 1, figure=Figure)
        yield Check("a, b", 0.1, 1, figure=Figure)


class Raises(Case):
    def checks(self):
        yield Check("first", 0, 1)
        raise ZeroDivisionError("no\nway")


class Silent(Case):
    def checks(self):
        return []


class Junk(Case):
    def checks(self):
        yield 1e-3


class CannotDraw(Good):
    def figures(self):
        raise RuntimeError("no ink")


def command(*words):
    return CliRunner().invoke(main, ["validate", *map(str, words)], catch_exceptions=False)


def test_the_command_prints_its_twin_s_table_and_writes_a_report(tmp_path):
    result = command("kind1992", "--report", tmp_path / "new" / "report")
    assert result.exit_code == 0
    assert result.output.startswith(f"{validate('Kind1992')}\nWrote ")
    page = tmp_path / "new" / "report" / "index.html"
    (picture,) = re.findall(r'src="(.*?)"', page.read_text("utf-8"))
    assert (page.parent / picture).read_bytes().startswith(b"\x89PNG")
    assert "| `kind1992` |" in (page.parent / "table.md").read_text("utf-8")


def test_a_miss_in_the_user_s_own_case_sets_the_exit_status(tmp_path):
    (tmp_path / "my_checks.py").write_text(OWN)
    result = command(tmp_path / "my_checks.py")
    assert result.exit_code == 1
    assert re.search(r"MISS +5.0e-01 +1.0e\+00 +1.20 \(1.8\) +1e-12 +slow", result.output)
    assert result.output.endswith("Missed: 1 of 2 checks, in Mine.\n")


def test_a_case_that_goes_wrong_is_a_miss_and_the_rest_go_on():
    found = validate(Raises, Silent(), Junk, Good, Good())
    assert not found.passed
    assert not found
    passed = {name: [check.passed for check in checks] for name, checks in found.checks.items()}
    assert passed == {"Raises": [1, 0], "Silent": [0], "Junk": [0], "Good": [1, 1], "Good 2": [1, 1]}
    assert found.checks["Raises"][1].name == "stopped by ZeroDivisionError: no way"


def test_by_default_every_installed_case_with_checks_is_run(monkeypatch):
    targets = {"broken": "no_such_module:Case", "kind": "cases.kind1992:Kind1992", "unchecked": "column:Case"}
    entries = [Entry("cases", EntryPoint(name, value, "aerocolumn.cases")) for name, value in targets.items()]
    monkeypatch.setattr(running, "installed", lambda kind: entries)
    found = validate()
    assert {name: checks[0].passed for name, checks in found.checks.items()} == {"broken": False, "kind": True}
    entries.clear()
    assert not validate().passed


def test_the_report_keeps_every_figure_and_survives_one_that_fails(tmp_path):
    for _ in range(2):  # the second replaces the first
        found = validate(CannotDraw, Good, report=tmp_path)
    page = (tmp_path / "index.html").read_text("utf-8")
    assert not found.passed
    assert "no ink" in page
    assert "Fine &amp; &lt;dandy&gt;." in page
    assert set(re.findall(r'src="(.*?)"', page)) == {file.name for file in tmp_path.glob("*.png")}
    assert len(list(tmp_path.glob("good-*.png"))) == 2
    assert r"a \| b" in (tmp_path / "table.md").read_text("utf-8")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["kind1992", "taylor"], "Did you mean 'taylor2021'"),
        (["log"], "among the closures"),
        (["kind1992", "--report", "site/index.html"], "it is a file"),
        (["kind1992", "--report", "site"], "which is no report"),
    ],
)
def test_bad_arguments_stop_it_before_any_work(words, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "index.html").write_text("mine")
    result = command(*words)
    assert result.exit_code == 1
    assert message in result.output
    assert len(result.output.splitlines()) == 1
    assert (tmp_path / "site" / "index.html").read_text() == "mine"


@pytest.mark.parametrize(("case", "message"), [(Case, "has no checks"), (["kind1992"], "argument of its own")])
def test_what_cannot_be_validated_is_refused(case, message):
    with pytest.raises(InputError, match=message):
        validate(case)


def test_the_order_of_convergence():
    cells = [10, 20, 50, 80]
    found = Convergence(cells, [3 * count**-1.5 for count in cells])
    assert found.order == pytest.approx(1.5)
    found.plot(axes := Figure().subplots(), "C")
    assert axes.get_legend().get_texts()[0].get_text() == "C: order 1.50"
    assert np.isnan(Convergence([10, 20], [1, 0]).order)
    with pytest.raises(InputError, match="one error for each"):
        Convergence([10, 20], [1])
