"""The tree of commands. Command modules import their heavy libraries only when they run."""

from functools import cache
from pkgutil import resolve_name
from typing import Annotated, Any

import typer
from typer.core import TyperGroup
from typer.main import get_command

from leubench.base import __version__

_COMMANDS = {
    "demo": "_verify:demo",
    "init": "_init_serve_faults:init",
    "show": "_show:show",
    "changes": "_show:changes",
    "verify": "_verify:verify",
    "report": "_report:report",
    "check": "_check:check",
    "capture": "_capture:capture",
    "serve": "_init_serve_faults:serve",
    "faults": "_init_serve_faults:faults",
    "testrun": "_testrun:virtual_run",
    "load": "_load_export_restriction:load",
    "export": "_load_export_restriction:export",
    "restriction": "_load_export_restriction:restriction",
    "baseline": "_baseline:baseline",
    "compare": "_baseline:compare",
    "soak": "_soak:soak",
    "learn": "_learn:learn",
    "calc": "_calc:app",
    "balise": "_balise:app",
    "telegram": "_telegram:app",
    "rig": "_rig:app",
}
"""The module and name of each function or `Typer` group, in the order of `--help`."""


@cache
def _built(name: str) -> Any:
    found = resolve_name(f"leubench.cli.{_COMMANDS[name]}")
    holder = typer.Typer(add_completion=False, rich_markup_mode=None)
    if isinstance(found, typer.Typer):
        holder.add_typer(found, name=name)
    else:
        holder.command(name)(found)
    command = get_command(holder)
    return command.commands[name] if isinstance(command, TyperGroup) else command


class _LazyGroup(TyperGroup):
    """Loads only the command that is asked for, so that more commands do not slow the start."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name in _COMMANDS:
            return _built(cmd_name)
        self.commands = {name: _built(name) for name in _COMMANDS}  # for "Did you mean"
        return None


app = typer.Typer(
    cls=_LazyGroup,
    help="Test bench for ETCS lineside electronic units, Eurobalises and Euroloops.",
    epilog="Exit status: 0 passed, 1 failed, 2 bad usage or input, 3 no verdict.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"leubench {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass
