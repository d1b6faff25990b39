"""The tree of commands. Command modules import their heavy libraries only when they run."""

from typing import Annotated

import typer

from leubench.base import __version__
from leubench.cli._balise import app as balise
from leubench.cli._baseline import baseline, compare
from leubench.cli._calc import app as calc
from leubench.cli._capture import capture
from leubench.cli._check import check
from leubench.cli._learn import learn
from leubench.cli._report import report
from leubench.cli._rig import app as rig
from leubench.cli._setup import faults, init, serve
from leubench.cli._soak import soak
from leubench.cli._telegram import app as telegram
from leubench.cli._testrun import virtual_run
from leubench.cli._trackside import export, load, restriction
from leubench.cli._verify import demo, verify

app = typer.Typer(
    help="Test bench for ETCS lineside electronic units, Eurobalises and Euroloops.",
    epilog="Exit status: 0 passed, 1 failed, 2 bad usage or input, 3 no verdict.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (demo, init, verify, report, check, capture, serve, faults):
    app.command()(command)
app.command("testrun")(virtual_run)
app.add_typer(calc, name="calc")
for writing_command in (load, export, restriction):
    app.command()(writing_command)
app.add_typer(balise, name="balise")
for lab_command in (baseline, compare, soak, learn):
    app.command()(lab_command)
app.add_typer(telegram, name="telegram")
app.add_typer(rig, name="rig")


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
