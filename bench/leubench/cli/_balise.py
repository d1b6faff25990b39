"""`leubench balise`."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from typer import Argument, Option

from leubench import programming, telegram
from leubench.base import InputError, write_file
from leubench.cli import _options as options
from leubench.cli._operator import Terminal
from leubench.cli._output import FAILED, PASSED, STATUS, print_json, show, tell

app = typer.Typer(
    help="Read, program and verify balises, with a log, a certificate and labels.",
    no_args_is_help=True,
    rich_markup_mode=None,
)

LOG = Path("leubench-balises.jsonl")

_INPUT = "A telegram in hex, base64 or binary; a file of them; a table of balises; or a project."
Input = Annotated[str, Argument(metavar="INPUT", help=_INPUT, show_default=False)]
Listed = Annotated[
    str | None,
    Argument(metavar="INPUT", help="Only balises that hold a telegram of this project or list."),
]
Groups = Annotated[list[str] | None, Option("--group", metavar="ID", help="Only this group.")]
Balises = Annotated[
    list[str] | None, Option("--balise", metavar="N", help="Only this balise of a group, from 1.")
]
Outputs = Annotated[
    list[str] | None, Option("--output", metavar="ID", help="Only the balise on this LEU output.")
]
Serials = Annotated[
    list[str] | None, Option("--serial", metavar="SERIAL", help="Only this balise. Repeatable.")
]
Log = Annotated[
    Path, Option("--log", metavar="FILE", envvar="LEUBENCH_BALISE_LOG", help="The balise log.")
]
Reads = Annotated[
    int, Option("--reads", min=2, max=100, help="How often each device reads the balise back.")
]
Uncabled = Annotated[
    bool, Option("--uncabled", help="You vouch that no LEU is cabled to the balise.")
]
Restore = Annotated[
    bool, Option("--restore", help="If the write fails, put the saved content back.")
]
File = Annotated[Path, Option("--output", "-o", metavar="FILE", help="Write to this file.")]


@app.command()
def read(
    rig: options.Rig,
    source: Annotated[
        str | None, Argument(metavar="INPUT", help="A project or list to find the content in.")
    ] = None,
    log: Log = LOG,
    operator: options.Operator = None,
    fault: options.Faults = None,
    as_json: options.Json = False,
) -> None:
    """Show the balise on the programmer, and identify it by its content."""
    setup = programming.Setup(rig, log, Terminal(), operator, fault or [])
    report = programming.read_balise(setup, _wanted(source) if source else None)
    decoded = report.decoded
    problems = list(map(str, decoded.problems)) if decoded else []
    if decoded and not as_json:
        print(telegram.render(decoded), *problems, f"User data: {decoded.user_data.hex}", sep="\n")
    _leave(report, log, as_json, user_data=decoded and decoded.user_data.hex, problems=problems)


@app.command()
def program(
    source: Input,
    rig: options.Rig,
    group: Groups = None,
    balise: Balises = None,
    leu: options.Leus = None,
    output: Outputs = None,
    dry_run: options.DryRun = False,
    yes: options.Write = False,
    overwrite_identity: options.OverwriteIdentity = False,
    uncabled: Uncabled = False,
    track_blocked: options.Blocked = False,
    restore: Restore = False,
    reads: Reads = 3,
    log: Log = LOG,
    operator: options.Operator = None,
    fault: options.Faults = None,
    as_json: options.Json = False,
) -> None:
    """Write one telegram to a balise, read it back and compare."""
    terminal = Terminal(
        write=yes,
        identity=overwrite_identity,
        uncabled=uncabled,
        track_blocked=track_blocked,
        restore=restore,
    )
    setup = programming.Setup(rig, log, terminal, operator, fault or [], reads)
    wanted = _wanted(source, group=group, balise=balise, leu=leu, output=output)
    _leave(programming.program_balise(setup, wanted, dry_run=dry_run), log, as_json)


@app.command()
def verify(
    source: Input,
    rig: options.Rig,
    group: Groups = None,
    balise: Balises = None,
    leu: options.Leus = None,
    output: Outputs = None,
    uncabled: Uncabled = False,
    reads: Reads = 3,
    log: Log = LOG,
    operator: options.Operator = None,
    fault: options.Faults = None,
    as_json: options.Json = False,
) -> None:
    """Read a balise and compare, without writing to it."""
    setup = programming.Setup(rig, log, Terminal(uncabled=uncabled), operator, fault or [], reads)
    wanted = _wanted(source, group=group, balise=balise, leu=leu, output=output)
    _leave(programming.verify_balise(setup, wanted), log, as_json)


@app.command()
def batch(
    source: Input,
    rig: options.Rig,
    group: Groups = None,
    leu: options.Leus = None,
    yes: options.Write = False,
    overwrite_identity: options.OverwriteIdentity = False,
    track_blocked: options.Blocked = False,
    restore: Restore = False,
    reads: Reads = 3,
    log: Log = LOG,
    operator: options.Operator = None,
    fault: options.Faults = None,
    as_json: options.Json = False,
) -> None:
    """Work through a list, one balise after the other. Run it again to go on where it stopped."""
    terminal = Terminal(
        write=yes, identity=overwrite_identity, track_blocked=track_blocked, restore=restore
    )
    done = programming.program_batch(
        programming.Setup(rig, log, terminal, operator, fault or [], reads),
        _wanted(source, group=group, leu=leu),
        lambda report: show(programming.report_lines(report), stderr=True),
    )
    if isinstance(done, programming.Report):
        _leave(done, log, as_json)
    if as_json:
        print_json(programming.batch_json(done))
    else:
        show(programming.batch_lines(done))
    tell(f"Log: {log}")
    raise typer.Exit(STATUS[done.verdict])


@app.command()
def restore(
    rig: options.Rig,
    yes: options.Write = False,
    overwrite_identity: options.OverwriteIdentity = False,
    uncabled: Annotated[
        bool, Option("--uncabled", help="You vouch that it had no cable when it was programmed.")
    ] = False,
    track_blocked: options.Blocked = False,
    reads: Reads = 3,
    log: Log = LOG,
    operator: options.Operator = None,
    fault: options.Faults = None,
    as_json: options.Json = False,
) -> None:
    """Put back what the balise held before it was programmed, and read that back."""
    terminal = Terminal(
        write=yes, identity=overwrite_identity, uncabled=uncabled, track_blocked=track_blocked
    )
    setup = programming.Setup(rig, log, terminal, operator, fault or [], reads)
    _leave(programming.restore_balise(setup), log, as_json)


@app.command()
def lookup(
    serial: Annotated[str, Argument(metavar="SERIAL")],
    log: Log = LOG,
    as_json: options.Json = False,
) -> None:
    """Tell what the log knows of one balise. Exit status 0 only if it is good."""
    history = _read(log).history
    found = programming.look_up(history, serial)
    if as_json:
        print_json(programming.lookup_json(history, found))
    elif found.stories:
        show(programming.lookup_lines(found))
    if not found.stories:
        tell(f"Balise {serial} is not in {log}. Identify it with `leubench balise read`.")
    raise typer.Exit(PASSED if found.decision.result == "pass" else FAILED)


@app.command()
def recover(output: File, log: Log = LOG, operator: options.Operator = None) -> None:
    """Write the sound part of a damaged log to a new log, in which no balise is good yet."""
    history = programming.recover_log(log, output, operator).history
    tell(f"Wrote {output}. {history.losses[-1]}")
    tell(
        f"The lost lines may tell of a failure of any balise, so each of the "
        f"{len(history.latest())} in the log must be programmed again. Go on with --log {output}, "
        f"and keep {log}."
    )


@app.command("log")
def show_log(
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write every operation as CSV.")
    ] = None,
    log: Log = LOG,
    as_json: options.Json = False,
) -> None:
    """List which serial number holds which telegram, by whom and since when."""
    history = _read(log).history
    if output:
        write_file(output, programming.operations_csv(history, history.operations))
        tell(f"Wrote {output}")
    if as_json:
        print_json(programming.operations_json(history, history.operations))
    elif not output:
        show([programming.balise_table(history.latest())])


@app.command()
def certificate(
    source: Listed = None,
    group: Groups = None,
    serial: Serials = None,
    output: File = Path("balise-certificate.pdf"),
    log: Log = LOG,
    as_json: options.Json = False,
) -> None:
    """Make a certificate to sign, for the balises that are proven by read-back."""
    _paper(programming.as_certificate, log, source, group, serial, output, as_json)


@app.command()
def labels(
    source: Listed = None,
    group: Groups = None,
    serial: Serials = None,
    skip: Annotated[int, Option(min=0, max=13, help="Labels gone from the first sheet.")] = 0,
    output: File = Path("balise-labels.pdf"),
    log: Log = LOG,
    as_json: options.Json = False,
) -> None:
    """Make labels for the balises that are proven by read-back: A4, 14 of 99.1 x 38.1 mm."""
    _paper(partial(programming.as_labels, skip=skip), log, source, group, serial, output, as_json)


def _wanted(given: str, **names: list[str] | None) -> "programming.Wanted":
    # Unlike pathlib, this takes a literal telegram, too long for a file name, calmly.
    if os.path.isfile(given) or os.path.isdir(given):  # noqa: PTH112, PTH113
        return programming.Wanted(Path(given), names)
    from leubench.cli._telegram_io import open_source

    source = open_source(given)
    typed = programming.Typed(source.text, None if source.is_literal else source.name)
    return programming.Wanted(typed, names)


def _leave(report: "programming.Report", log: Path, as_json: bool, **more: object) -> NoReturn:
    status = STATUS.get(report.verdict, PASSED)
    if as_json:
        print_json({**programming.report_json(report), **more})
    if not as_json or status != PASSED:
        show(programming.report_lines(report), stderr=as_json)
    if report.operation:
        tell(f"Log: {log}")
    raise typer.Exit(status)


def _read(path: Path) -> "programming.BaliseLog":
    log = programming.read_log(path)
    for torn in log.history.torn:
        tell(f"{path} has an unfinished line, line {torn.line}.")
    return log


def _paper(
    make: "Callable[[programming.Selection, str], bytes]",
    log: Path,
    source: str | None,
    groups: list[str] | None,
    serials: list[str] | None,
    output: Path,
    as_json: bool,
) -> NoReturn:
    if groups and not source:
        raise InputError("--group needs the project or list as INPUT")
    wanted = _wanted(source, group=groups) if source else None
    selection = programming.write_paper(make, _read(log), wanted, serials or (), output)
    passed = selection.decision.result == "pass"
    if as_json:
        written = str(output) if selection.good else None
        print_json({**programming.paper_json(selection), "file": written})
    show(programming.paper_lines(selection), stderr=True)
    if selection.good:
        marks = ", simulated" * selection.simulated + ", INCOMPLETE" * (not passed)
        tell(f"Wrote {output}: {len(selection.good)} proven{marks}")
    else:
        stale = f" {output} is from an earlier time." * output.exists()
        tell(f"No balise can be named as proven, so nothing was written.{stale}")
    raise typer.Exit(PASSED if passed else FAILED)
