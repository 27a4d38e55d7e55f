"""`aerocolumn check`: test a plugin."""

import click


@click.command("check")
@click.argument("target")
@click.option("--set", "sets", multiple=True, metavar="NAME=VALUE", help="A parameter's value. May be repeated.")
def command(target: str, sets: tuple[str, ...]) -> None:
    """Test a closure, boundary, process, settling law or case.

    TARGET is a name from `aerocolumn list`, or file.py:Class. Parameters that need a value and are not set get
    typical ones. The exit status is 1 if a check fails.

    \b
    Examples:
      aerocolumn check nissanka
      aerocolumn check power_law.py:PowerLaw --set k_ref="5 m^2/s"
    """
    from column.command.loading import changes, load
    from column.testing import check_plugin
    from column.testing.checking import KINDS

    report = check_plugin(load(target, KINDS), **changes(sets))
    click.echo(report)
    if not report.passed:
        raise click.exceptions.Exit(1)
