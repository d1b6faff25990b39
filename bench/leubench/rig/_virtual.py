"""Finding a rig by what the user typed: a file, or emulated devices that start by themselves."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from leubench.base import InputError, choices, fold, quote
from leubench.project import Project
from leubench.rig._file import RigSpec, load_rig, parse_rig

VIRTUAL = "virtual"


def virtual_rig() -> Any:
    """The class that serves emulated devices. As a context manager it gives their rig file."""
    return entry_points(group="leubench.rigs")[VIRTUAL].load()


def is_virtual(name: str) -> bool:
    return name.lower().partition(":")[0] == VIRTUAL


def virtual_options(name: str) -> dict[str, str]:
    """The options in `virtual:lamps=numato,readers=rigol`."""
    options = {}
    known = virtual_rig().OPTIONS
    for option in filter(None, name.lower().partition(":")[2].split(",")):
        key, _, value = option.partition("=")
        if key not in known:
            raise InputError(f"the virtual rig has no option {quote(key)}; {choices(key, known)}")
        if value not in known[key]:
            raise InputError(f"{key} cannot be {quote(value)}; {choices(value, known[key])}")
        options[key] = value
    return options


@contextmanager
def find_rig(
    name: str,
    project: Project | None,
    leus: Sequence[str] = (),
    faults: Sequence[str] = (),
    started: Callable[[Any], None] = lambda devices: None,
) -> Iterator[RigSpec]:
    """`started` is given the virtual rig, for what a person would do to real devices by hand."""
    if not is_virtual(name):
        if faults:
            raise InputError("--fault works only with --rig virtual")
        yield load_rig(Path(name))
        return
    for each in virtual_rig().faults() if project and faults else ():
        if each["found_by"] == "balise" and each["name"] in map(fold, faults):
            raise InputError(f"the fault {each['name']} shows only in `leubench balise`")
    everything = project and set(leus) >= set(project.leus)  # which includes groups without an LEU
    devices = virtual_rig()(project, () if everything else leus, faults, virtual_options(name))
    with devices as text:
        started(devices)
        yield parse_rig(text.encode(), VIRTUAL)
