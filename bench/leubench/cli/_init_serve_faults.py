"""Getting started without equipment: `init`, `serve` and `faults`."""

import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from leubench.base import InputError, fixture, write_file
from leubench.cli import _options as options
from leubench.cli._output import console, print_json, tell
from leubench.cli._verify import DEMO


def init(
    directory: Annotated[Path, Argument(help="Where to write the files.")] = Path(),
    demo: Annotated[bool, Option("--demo", help="The demo station, not a single signal.")] = False,
    lab: Annotated[
        bool, Option("--lab", help="An example pytest suite, with its project.")
    ] = False,
) -> None:
    """Write a starter project, the same as a telegram table, and a rig file."""
    files = {path.name: path for path in fixture("starter").iterdir()}
    if demo:
        files = {"project.yaml": fixture(DEMO)}
    if lab:
        if demo:
            raise InputError("give --demo or --lab, not both")
        example = {path.name: path for path in fixture("lab").iterdir() if path.is_file()}
        files = {"rig.yaml": files["rig.yaml"], **example}
    for name in files:
        if (directory / name).exists():
            raise InputError("exists already, so nothing was written", directory / name)
    for name, source in sorted(files.items()):
        write_file(directory / name, source.read_bytes())
        tell(f"Wrote {directory / name}")
    verify = f"leubench verify {directory / 'project.yaml'} --rig virtual"
    suite = f"in {directory}, run pytest --leubench-rig=virtual:readers=bench-link"
    tell(f"Try it: {suite if lab else verify}")


def serve(
    project: Annotated[Path | None, Argument(help="By default the demo station.")] = None,
    rig: Annotated[str, Option(help="`virtual`, with options after a colon.")] = "virtual",
    leu: options.Leus = None,
    fault: options.Faults = None,
    output: Annotated[
        Path | None, Option(metavar="FILE", help="Write the rig file here as well.")
    ] = None,
) -> None:
    """Serve a project's emulated devices on loopback until Ctrl-C, and print their rig file."""
    from leubench.base import interruptible
    from leubench.project import load_project
    from leubench.rig import is_virtual, virtual_options, virtual_rig

    if not is_virtual(rig):
        raise InputError("only a virtual rig can be served, such as virtual:lamps=numato")
    devices = virtual_rig()(
        load_project(project or fixture(DEMO)), leu or (), fault or (), virtual_options(rig)
    )
    with suppress(KeyboardInterrupt), interruptible(), devices as text:
        if output:
            write_file(output, text.encode())
        sys.stdout.write(text + "...\n")
        sys.stdout.flush()
        tell("Serving emulated devices. Stop with Ctrl-C.")
        while True:
            time.sleep(1)


def faults(as_json: options.Json = False) -> None:
    """List the faults that the virtual rig can be given."""
    from rich import box
    from rich.table import Table

    from leubench.rig import virtual_rig

    catalogue = virtual_rig().faults()
    if as_json:
        print_json(catalogue)
        return
    table = Table("Where", "Fault", "What happens", "Found by", box=box.SIMPLE_HEAD)
    table.columns[1].no_wrap = True
    for fault in catalogue:
        name = fault["name"] + (f"[={fault['argument']}]" if fault["argument"] else "")
        table.add_row(fault["where"], name, fault["description"], fault["found_by"])
    console().print(table)
