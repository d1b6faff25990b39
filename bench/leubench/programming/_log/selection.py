"""Which balises a certificate, a sheet of labels or a look-up may call good."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field
from functools import cached_property

from leubench.base import bounded, fold, quote
from leubench.evidence import Claim, Verdict, decide, some
from leubench.programming._balise_content import clipped
from leubench.programming._log import claims as of_log
from leubench.programming._log.conflicts import conflicts
from leubench.programming._log.history import History, Operation
from leubench.programming._work_list.jobs import Place, WorkList, left_unread, promised


@dataclass
class Selection:
    scope: str
    summary: str
    claims: list[Claim]
    good: list[Operation] = field(default_factory=list)
    bad: list[Operation] = field(default_factory=list)

    @cached_property
    def decision(self) -> Verdict:
        return decide(self.claims, scope=self.scope)

    @property
    def simulated(self) -> bool:
        return any(each.begun.simulated for each in self.good)


@dataclass
class Lookup:
    stories: list[list[Operation]]
    """All that was done to each balise so named."""
    decision: Verdict

    @property
    def simulated(self) -> bool:
        return any(story[-1].begun.simulated for story in self.stories)


def named(history: History, serial: str) -> list[Operation]:
    """The deciding operation of the balise with this serial number, in any letter case."""
    alike = [each for each in history.latest() if fold(each.begun.serial) == fold(serial)]
    return [each for each in alike if each.begun.serial == serial] or alike


def evidence(history: History) -> History:
    """The real balises or, where there are none, the simulated ones. Never both."""
    real = history.among(simulated=False)
    return real if real.operations else history


def look_up(log: History, serial: str) -> Lookup:
    """A simulated balise never speaks for a real one."""
    history = evidence(log)
    if not named(history, serial):
        history = log.among(simulated=True)
    found = named(history, serial)
    good = [each for each in found if each.state == "good"]
    claims = [] if found else [_unknown(serial)]
    for each in found:
        claims += each.claims()
        if each.state == "restored":
            claims += of_log.rejected([each], essential=True)
    claims += [claim for each in good for claim in of_log.limits_of(each)]
    claims += [*of_log.disputes(history, good), *of_log.losses(history)]
    return Lookup([history.of(each.begun.serial) for each in found], decide(claims))


def select(log: History, work: WorkList | None, serials: Sequence[str]) -> Selection:
    history = evidence(log)
    if work and not serials:
        selection = _for_places(history, work)
    else:
        selection = _for_balises(history, work, serials)
    if left_out := len(log.latest()) - len(history.latest()):
        subject = f"The log's simulated balises, {left_out} in all"
        selection.claims.append(Claim(subject, reason="They are left out."))
    for each in list(selection.good):
        try:
            bounded(each.begun.serial, "its serial number")
            for name in astuple(Place.named(each.begun.place)):
                bounded(name, "the name in its place")
        except ValueError as error:  # A log of version 1 may hold such a name.
            selection.good.remove(each)
            selection.claims.append(Claim(each.title, "undecided", f"No paper: {error}.", True))
    return selection


def _unknown(serial: str) -> Claim:
    return Claim(f"Balise {quote(serial)}", reason="It is not in the log.", essential=True)


def _for_places(history: History, work: WorkList) -> Selection:
    held = of_log.holders(work, history)
    done, total = sum(map(bool, held.values())), len(held) + len(work.gaps)
    summary = f"{done} of the {total} places asked for in {work.project.name}."
    good = [each for found in held.values() for each in found]
    bad = of_log.unfit(work, history)
    claims = [*of_log.list_claims(work, history), *of_log.rejected(bad)]
    return Selection(work.scope, summary, claims, good, bad)


def _for_balises(history: History, work: WorkList | None, serials: Sequence[str]) -> Selection:
    found = {serial: named(history, serial) for serial in serials}
    asked = list(dict.fromkeys(o for each in found.values() for o in each))
    asked = asked if serials else history.latest()
    good, bad = ([o for o in asked if (o.state == "good") is wanted] for wanted in (True, False))
    claims = [_unknown(serial) for serial in found if not found[serial]]
    claims += of_log.rejected(bad, essential=bool(serials))
    if work:
        claims += left_unread(work.project, essential=False)
        places = {str(job.place): job for job in work.jobs}
        kinds = {each: job.kind for each in good if (job := places.get(each.begun.place))}
        against = {each: of_log.misfit(each, places.get(each.begun.place)) for each in good}
    else:
        kinds, against = {}, {each.balise: str(each) for each in conflicts(history)}
    for each in good:
        reason = against.get(each, "")
        claims.append(Claim(each.title, "undecided" if reason else "proven", reason, True))
    ousted = [each for each in good if against.get(each)]
    good = [each for each in good if not against.get(each)]
    claims += [claim for each in good for claim in of_log.limits_of(each, kinds.get(each))]
    claims += [*of_log.disputes(history, good, ousted), *of_log.losses(history)]
    lack = "it was not asked for" if serials else "no good one is in the log"
    reason = f"The group is not whole: N_TOTAL promises this balise, and {lack}."
    claims += [Claim(place.title, reason=reason) for place in promised([o.telegram for o in good])]
    if serials:
        summary = "The balises that were asked for by serial number."
        return Selection("balise " + some(map(clipped, found), ", "), summary, claims, good, bad)
    summary = "No project or list was given, so the telegrams were not compared with one now."
    return Selection("the balises listed", summary, claims, good, bad)
