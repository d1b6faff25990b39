"""Which balises a certificate or a sheet of labels may name."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from leubench.base import fold
from leubench.programming._log.history import History, Operation
from leubench.programming._work_list.jobs import Place, WorkList


@dataclass
class Selection:
    scope: str
    good: list[Operation] = field(default_factory=list)
    bad: list[Operation] = field(default_factory=list)
    lacking: list[str] = field(default_factory=list)
    """What was asked for and is not proven."""
    notes: list[str] = field(default_factory=list)

    @property
    def simulated(self) -> bool:
        return any(each.begun.simulated for each in self.good)


def holders(work: WorkList, history: History) -> dict[Place, list[Operation]]:
    """For each place in the list, the good balises that hold its present telegram."""
    by_name: dict[str, list[Operation]] = {}
    for operation in history.good():
        by_name.setdefault(operation.begun.place, []).append(operation)
    return {
        job.place: [each for each in by_name.get(str(job.place), ()) if each.does(job)]
        for job in work.jobs
    }


def named(history: History, serial: str) -> list[Operation]:
    """The deciding operation of the balise with this serial number, in any letter case."""
    alike = [each for each in history.latest() if fold(each.begun.serial) == fold(serial)]
    return [each for each in alike if each.begun.serial == serial] or alike


def evidence(history: History) -> History:
    """The real balises or, where there are none, the simulated ones. Never both."""
    real = history.among(simulated=False)
    return real if real.operations else history


def stories(log: History, serial: str) -> list[list[Operation]]:
    """All that was done to each balise so named. A simulated one never speaks for a real one."""
    found = named(evidence(log), serial) or named(log, serial)
    return [log.among(simulated=last.begun.simulated).of(last.begun.serial) for last in found]


def select(log: History, work: WorkList | None, serials: Sequence[str]) -> Selection:
    history = evidence(log)
    selection = Selection("All balises in the log.")
    if left_out := len(log.latest()) - len(history.latest()):
        selection.notes.append(f"The log's simulated balises, {left_out} in all, are left out.")
    latest = history.latest()
    if serials:
        selection.scope = "The balises that were asked for by serial number."
        latest = list({id(o): o for serial in serials for o in named(history, serial)}.values())
        for serial in serials:
            if (states := {each.state for each in named(history, serial)}) != {"good"}:
                lack = "proven" if states else "in the log"
                selection.lacking.append(f"Balise {serial} is not {lack}.")
    selection.good = [each for each in latest if each.state == "good"]
    selection.bad = [each for each in latest if each.state != "good"]
    if work:
        _against(selection, work, History(latest), whole=not serials)
    return selection


def _against(selection: Selection, work: WorkList, history: History, *, whole: bool) -> None:
    held = holders(work, history)
    fitting = [each for operations in held.values() for each in operations]
    kept, places = set(map(id, fitting)), set(map(str, held))

    def concerned(each: Operation) -> bool:
        return not whole or each.begun.place in places or each.begun.action == "restore"

    strays = [
        f"Balise {each.begun.serial} holds a telegram that is not in the list now "
        f"({each.begun.project}, {each.begun.place})."
        for each in selection.good
        if id(each) not in kept and concerned(each)
    ]
    (selection.notes if whole else selection.lacking).extend(strays)
    selection.good, selection.bad = fitting, list(filter(concerned, selection.bad))
    if whole:
        done = sum(map(bool, held.values()))
        selection.scope = f"{done} of the {len(held)} places asked for in {work.project.name}."
        selection.lacking += [f"No balise is proven for {p}." for p in held if not held[p]]
        selection.notes += [f"The project gives no default telegram for {p}." for p in work.gaps]
        # A list of spares names part of a group on purpose. A faulty design does not.
        (selection.lacking if work.project.problems else selection.notes).extend(work.not_whole())
        selection.notes += work.project.problems
