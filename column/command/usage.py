"""Mends for the slips on a command line that click only names."""

import click


def with_mend(error: click.UsageError) -> click.UsageError:
    """`error`, with a sentence on what was probably meant, where that can be told."""
    if error.ctx is None:
        return error
    options = {name for parameter in error.ctx.command.params for name in parameter.opts}
    mend = ""
    if isinstance(error, click.NoSuchOption):
        if error.option_name == "--traceback":
            mend = "Put it first: aerocolumn --traceback ..."
        elif "--set" in options and error.option_name.startswith("--"):
            mend = f"For a parameter, write --set {error.option_name[2:].replace('-', '_')}=VALUE."
        elif "-o" in options:
            mend = "Name the output with -o."
    elif error.message.startswith("Got unexpected extra argument"):
        if error.ctx.params.get("sets") or error.ctx.params.get("columns"):
            mend = 'Put quotes around a value with spaces, and no spaces around =, as in --set diameter="25 um".'
        elif "=" in error.message and "--set" in options:
            mend = "Put --set before each name=value."
        elif "--forcing" in options:
            mend = "Put --forcing before a file to read, or -o before one to write."
        elif "-o" in options:
            mend = "Give one file to read, and put -o before the one to write."
    if not mend:
        return error
    said = error.format_message()
    return click.UsageError(f"{said}{'' if said.endswith(('.', '?', '?)')) else '.'} {mend}", error.ctx)
