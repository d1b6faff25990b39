"""The procedure of learning, from a request to the table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from leubench.base import (
    InputError,
    Operator,
    RigError,
    interruptible,
    require_free_lamps,
    tidy,
    write_file,
)
from leubench.documents import spreadsheet
from leubench.evidence import now
from leubench.lab._learn.learner import Learner, Sent, as_rows
from leubench.project import COLUMNS, OBSERVED, ORIGIN, LampPattern, load_project
from leubench.rig import Rig, find_rig, is_virtual
from leubench.verification import safely


@dataclass(frozen=True)
class LearnRequest:
    rig: str
    output: Path
    leu: str
    lamps: Sequence[str]
    flashing: Sequence[str]
    emulate: Path | None
    faults: Sequence[str]


@dataclass(frozen=True)
class Learnt:
    patterns: int
    rows: int
    silent: list[str]
    """The patterns that have no row."""
    simulated: bool
    origin: str


def learn_leu(request: LearnRequest, operator: Operator, listen: Callable[[float], None]) -> Learnt:
    """`listen` hears of the share that is done. Raises `Unlearnable` with nothing written."""
    _check_output(request.output)
    if is_virtual(request.rig) != bool(request.emulate):
        raise InputError("--rig virtual and --emulate PROJECT go together")
    if not tidy(request.leu)[:1].isalnum():
        raise InputError("the name given with --leu must begin with a letter or a digit")
    emulated = load_project(request.emulate) if request.emulate else None
    found: dict[LampPattern, Sent] = {}
    with find_rig(request.rig, emulated, [request.leu], request.faults) as spec:
        learner = Learner(rig := Rig(spec), tidy(request.leu), request.lamps, request.flashing)
        if spec.options.installed:
            require_free_lamps(operator)
        with interruptible():
            if trouble := safely(lambda: found.update(learner.learn(listen)), rig.close):
                raise RigError(f"nothing was written: {trouble}")
    # On every row, so that the mark survives sorting and pasting into another table.
    origin = f"{OBSERVED} {now()[:10]}{' on a SIMULATED rig' * rig.simulated}: not approved data"
    cells = [
        [learner.leu.id, aspect, str(lamps), output, telegram.hex, origin]
        for aspect, lamps, sent in as_rows(found, learner.controls.project.layouts)
        for output, telegram in zip(learner.outputs, sent, strict=True)
        if telegram
    ]
    write_file(request.output, spreadsheet([[*COLUMNS, ORIGIN], *cells]))
    silent = [str(pattern) or "dark" for pattern, sent in found.items() if not all(sent)]
    return Learnt(len(found), len(cells), silent, rig.simulated, origin)


def _check_output(path: Path) -> None:
    """Before hours of reading, not after them."""
    if path.exists():
        raise InputError("exists already, and learning overwrites nothing", path)
    if path.suffix.lower() != ".csv":
        raise InputError("should end in .csv", path)
    write_file(path, b"")
    path.unlink()
