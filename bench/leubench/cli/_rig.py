"""`leubench rig`: finding ports, starting a rig file, and trying it out."""

import sys
from typing import Annotated, Any

import typer
from typer import Argument, Option

from leubench import project as projects
from leubench import rig
from leubench.base import InputError, choices, fixture, fold, interruptible, printable, quote
from leubench.cli import _options as options
from leubench.cli._output import NO_VERDICT, PASSED, console, print_json, tell
from leubench.cli._verify import DEMO

app = typer.Typer(help="Set up and check the test equipment.", no_args_is_help=True)


@app.command()
def check(
    file: Annotated[str, Argument(metavar="RIG", help="A rig file, or `virtual`.")],
    read: Annotated[
        bool, Option("--read", help="Also take one reading with each reader. Sets up the scopes.")
    ] = False,
    as_json: options.Json = False,
) -> None:
    """Open each device and print its identity. No relay moves and no supply is switched."""
    project = projects.load_project(fixture(DEMO)) if rig.is_virtual(file) else None
    with interruptible(), rig.find_rig(file, project) as spec:
        found = rig.try_out(spec, read, (lambda _: None) if as_json else _show)
    if as_json:
        print_json(found)
    else:
        answering, total = sum(each["ok"] for each in found["devices"]), len(found["devices"])
        print(f"{answering} of {total} devices answer{' (simulated)' * found['simulated']}.")
    raise typer.Exit(PASSED if found["ok"] else NO_VERDICT)


def _show(result: dict[str, Any]) -> None:
    from rich.text import Text

    said = result["problem"] or result["identity"]
    if (reading := result["reading"]) is not None:
        otherwise = "a signal without a valid telegram" if reading["signal"] else "no signal"
        said += f"; reads {'a valid telegram' if reading['telegrams'] else otherwise}"
    mark = ("ok   ", "green") if result["ok"] else ("ERROR", "bold red")
    line = printable(f"  {result['role']} ({result['driver']}): {said}".replace("\n", " "))
    console().print(Text.assemble(mark, line), soft_wrap=True)


@app.command()
def ports(as_json: options.Json = False) -> None:
    """List the serial ports of this computer."""
    from serial.tools.list_ports import comports

    found = [
        {"port": port.device, "description": port.description, "hardware": port.hwid}
        for port in sorted(comports())
    ]
    if as_json:
        print_json(found)
    elif not found:
        tell(
            "This computer has no serial port. Is the adapter plugged in and its driver installed?"
        )
    for port in () if as_json else found:
        print(printable("  ".join(text for text in port.values() if text != "n/a")))


@app.command()
def sample(
    name: Annotated[str | None, Argument(help="Without it, list the samples.")] = None,
) -> None:
    """Print a sample rig file."""
    samples = {path.stem: path.read_text("utf-8") for path in sorted(fixture("rigs").iterdir())}
    if name is None:
        for stem, text in samples.items():
            print(f"{stem:16}", text.splitlines()[0].removeprefix("# "))
    elif fold(name) in samples:
        sys.stdout.write(samples[fold(name)])
    else:
        raise InputError(f"there is no sample {quote(name)}; {choices(fold(name), samples)}")
