"""What a PASS on balises is taken to mean, and which of it the log proves."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain, takewhile

from leubench.base import fold
from leubench.evidence import Claim
from leubench.programming._balise_content import UNREAD, clipped
from leubench.programming._log.conflicts import conflicts
from leubench.programming._log.entries import Seen, minute
from leubench.programming._log.history import History, Operation
from leubench.programming._work_list.jobs import Job, Kind, Place, WorkList, left_unread
from leubench.telegram import UserData

STANDING = {
    "good": "good",
    "restored": "restored, not verified",
    "failed": "FAILED, do not install",
    "unproven": "UNPROVEN, do not install",
}


def holders(work: WorkList, history: History) -> dict[Place, list[Operation]]:
    """For each place in the list, the good balises of its type that hold its present telegram."""
    by_name: dict[str, list[Operation]] = {}
    for operation in history.good():
        by_name.setdefault(operation.begun.place, []).append(operation)
    return {
        job.place: [each for each in by_name.get(str(job.place), ()) if each.does(job)]
        for job in work.jobs
    }


def list_claims(work: WorkList, history: History) -> list[Claim]:
    """One for each place, whether the list gives it a telegram or only implies it."""
    held, claims = holders(work, history), []
    for job in work.jobs:
        found = held[job.place]
        reason = "" if found else "No balise is proven for it."
        claims.append(Claim(job.place.title, "proven" if found else "not covered", reason, True))
        claims += [claim for each in found for claim in limits_of(each, job.kind)]
    reason = "The project gives no default telegram for it."
    claims += [Claim(place.title, reason=reason, essential=True) for place in work.gaps]
    jobs = {str(job.place): job for job in work.jobs}
    misfits = {
        each: reason
        for each in history.good()
        if each.begun.place in jobs and (reason := misfit(each, jobs[each.begun.place]))
    }
    claims += [Claim(each.title, "undecided", reason) for each, reason in misfits.items()]
    claims += disputes(history, [each for found in held.values() for each in found], misfits)
    return [*claims, *unlisted(work), *losses(history)]


def unlisted(work: WorkList) -> list[Claim]:
    """A list of spares names part of a group on purpose. Faulty data does not."""
    reason = "The group is not whole: N_TOTAL promises this balise, and the list lacks it."
    concerned = not work.scope or bool(work.missing)
    return [
        *(Claim(place.title, reason=reason) for place in work.missing),
        *left_unread(work.project, essential=concerned),
    ]


def losses(history: History) -> list[Claim]:
    return [Claim("Part of the log", reason=str(lost)) for lost in history.losses]


def limits_of(proof: Operation, needed: Kind | None = None) -> Iterator[Claim]:
    """What the proof of a good balise leaves open. `needed` is the type that its place takes."""
    begun, balise = proof.begun, f"balise {clipped(proof.begun.serial)}"
    if needed == "unknown":
        reason = "The list does not say whether the place needs a fixed or a transparent one."
        yield Claim(f"The type of {balise}", reason=reason)
    elif needed and proof.kind == "unknown":
        yield Claim(f"The type of {balise}", "undecided", "The programmer does not report it.")
    if proof.ended and len(proof.ended.readings) < 2:
        reason = "The rig has no separate reader, so the proof rests on the programmer alone."
        yield Claim(f"An independent reading of {balise}", reason=reason)
    if begun.vouched:
        reason = "An LEU may send this telegram too, so that rests on the operator's word."
        yield Claim(f"That no LEU was cabled to {balise}", reason=reason)
    since_written = takewhile(
        lambda each: not each.is_proven_write, chain([proof], proof.earlier())
    )
    for each in [each for each in since_written if each.state == "unproven"][-1:]:
        reason = f"It was broken off on {minute(each.begun.time)}: {each.message}"
        yield Claim(f"An earlier operation on {balise}", "undecided", reason)
    for kind in {"fixed", "transparent"} & {each.kind for each in proof.doubts} - {proof.kind}:
        if proof.kind != "unknown":
            yield Claim(
                f"The type of {balise}", "undecided", f"It once said that it is a {kind} one."
            )
    doubts = (each for each in proof.doubts if not each.content.shows(proof.telegram))
    for seen in {each.content: each for each in doubts}.values():
        yield Claim(f"One reading of {balise}", "undecided", _doubted(seen))
    if failed := failures(proof):
        first, count = failed[-1], f"{len(failed)} times, first " * (len(failed) > 1)
        reason = (
            f"It failed {count}on {minute(first.begun.time)}, and was programmed again and proven "
            f"since. The failure was: {first.message}"
        )
        yield Claim(f"Why {balise} failed before", "undecided", reason)


def _doubted(seen: Seen) -> str:
    if seen.content == UNREAD:
        return f"It was broken off on {minute(seen.time)}, and the balise may have been the cause."
    return f"It sent {seen.content} on {minute(seen.time)}. " + (
        "That was put down to an LEU's cable, and it has not been verified since."
        if seen.cabled
        else "This log has no write that would explain the change."
    )


def failures(proof: Operation) -> list[Operation]:
    """What went wrong with a balise before, going back. A mistaken comparison is left out."""
    found, held = [], proof.telegram
    for each in proof.earlier():
        if each.state == "failed" and each.speaks_against(held):
            found.append(each)
        elif each.state in ("good", "restored"):
            held = each.telegram
    return found


def rejected(operations: Sequence[Operation], *, essential: bool = False) -> list[Claim]:
    return [
        Claim(o.title, "undecided", f"Log: {STANDING[o.state]}.", essential) for o in operations
    ]


def unfit(work: WorkList, history: History) -> list[Operation]:
    """The balises that were meant for a place of the list, and are not good."""
    places = {str(job.place) for job in work.jobs}
    return [
        each
        for each in history.latest()
        if each.state != "good" and (each.begun.place in places or each.begun.action == "restore")
    ]


def misfit(proof: Operation, job: Job | None) -> str:
    """Why a good balise does not fill the place that it was programmed for, if it does not."""
    begun = proof.begun
    if job is None or proof.telegram != job.telegram:
        meant = f"{begun.project}, {begun.place}"
        return f"{proof.title} holds a telegram that is not in the list now ({meant})."
    if not job.takes(proof.kind):
        return f"It is a {proof.kind} one, and {job.place} needs a {job.kind} one."
    return ""


def disputes(
    history: History, named: Collection[Operation], told: Collection[Operation] = ()
) -> list[Claim]:
    """The log's conflicts in which a named balise has a part, but for balises told of already."""
    ours, known = set(named), set(told)
    claims = [
        Claim(each.balise.title, "undecided", str(each), each.balise in ours and not each.later)
        for each in conflicts(history)
        if ours & {each.balise, each.later} and not known & {each.balise, each.later}
    ]
    return [*claims, *_namesakes(history, named)]


def _namesakes(history: History, named: Collection[Operation]) -> Iterator[Claim]:
    """What the log cannot settle: two lists may name one place, and two tools one balise."""
    first: dict[UserData, Operation] = {}
    for each in history.good():
        first.setdefault(each.telegram, each)
    unfit = {fold(each.begun.serial): each for each in history.latest() if each.state != "good"}
    for each in named:
        twin = first.get(each.telegram, each).begun
        if twin.project != each.begun.project and twin.place != each.begun.place:
            reason = (
                f"Balise {twin.serial} holds its telegram too, as {twin.place} of {twin.project}."
            )
            yield Claim(f"That the identity of {each.begun.place} is unique", reason=reason)
        if other := unfit.get(fold(each.begun.serial)):
            reason = f"It may be the same as {each.begun.serial}. Log: {STANDING[other.state]}."
            yield Claim(other.title, "undecided", reason)
