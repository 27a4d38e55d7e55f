"""The command `aerocolumn`. A subcommand's module is imported only when it is called, so help comes at once."""

from importlib import import_module
from typing import Any

import click

from column.command.messages import plain_messages
from column.command.usage import with_mend
from column.errors import suggest

#: Each subcommand's module, which exposes `command`, and its line in the help.
_SUBCOMMANDS = {
    "run": ("run", "Solve a case, or a column from your own Python file."),
    "plot": ("plot", "Draw a result."),
    "list": ("listing", "Show the installed cases and plugins, with their parameters."),
    "compare": ("compare", "Compare a result with a climate model's output."),
    "check": ("check", "Test a plugin."),
    "validate": ("validate", "Compare the model with exact solutions."),
}


class _LazyGroup(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _SUBCOMMANDS:
            return import_module(f"column.command.{_SUBCOMMANDS[cmd_name][0]}").command
        if not ctx.resilient_parsing:
            ctx.fail(f"No such command {cmd_name!r}. {suggest(cmd_name, _SUBCOMMANDS)}")
        return None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, line) for name, (_, line) in _SUBCOMMANDS.items()])

    def invoke(self, ctx: click.Context) -> Any:
        with plain_messages(traceback=ctx.params["traceback"]):
            try:
                return super().invoke(ctx)
            except click.UsageError as error:
                raise with_mend(error) from None


@click.group("aerocolumn", cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.option("--traceback", is_flag=True, help="Show Python's whole traceback with an error.")
@click.version_option(package_name="aerocolumn", message="aerocolumn %(version)s")
def main(traceback: bool) -> None:
    """A column model of particles that settle and mix in the atmospheric boundary layer.

    \b
    To begin:
      aerocolumn run tower -o tower.nc --plot tower.png
    """
