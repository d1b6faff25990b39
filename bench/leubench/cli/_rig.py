"""`leubench rig`: finding ports, starting a rig file, and trying it out."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from leubench.base import InputError, RigError, choices, fixture, fold, printable, quote
from leubench.cli import _options as options
from leubench.cli._output import NO_VERDICT, console, print_json, tell

if TYPE_CHECKING:
    from leubench.rig import DeviceSpec, Rig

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
    from leubench.base import interruptible
    from leubench.cli._verify import DEMO
    from leubench.project import load_project
    from leubench.rig import Rig, find_rig, is_virtual

    project = load_project(fixture(DEMO)) if is_virtual(file) else None
    with interruptible(), find_rig(file, project) as spec:
        if not spec.devices():
            raise InputError("names no device", spec.source)
        rig, results = Rig(spec), []
        try:
            for device in spec.devices():
                results.append(_try(rig, device, read))
                if not as_json:
                    _show(results[-1])
        finally:
            rig.close()
    failed = sum(not result["ok"] for result in results)
    if as_json:
        print_json({"ok": not failed, "simulated": rig.simulated, "devices": results})
    else:
        simulated = " (simulated)" if rig.simulated else ""
        print(f"{len(results) - failed} of {len(results)} devices answer{simulated}.")
    raise typer.Exit(NO_VERDICT if failed else 0)


def _try(rig: "Rig", device: "DeviceSpec", read: bool) -> dict[str, Any]:
    from leubench.rig import Reader

    result: dict[str, Any] = {"role": device.role, "driver": device.driver, "ok": False}
    result |= {"identity": None, "problem": None, "reading": None}
    try:
        opened = rig.device(device)
        result["identity"] = rig.identities[str(device)]
        if read and issubclass(device.factory, Reader):
            reading = opened.read()
            telegrams = [telegram.hex for telegram in reading.telegrams]
            result["reading"] = {
                "signal": reading.signal or bool(telegrams),
                "telegrams": telegrams,
            }
    except RigError as error:
        if not str(error).startswith(f"{device}: "):
            raise  # It concerns the whole rig, which is in use.
        result["problem"] = str(error).removeprefix(f"{device}: ")
        if rig.spec.supply and device in rig.spec.ports.values():
            result["problem"] += ". This command does not switch the LEU's supply on"
    return result | {"ok": result["problem"] is None}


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
