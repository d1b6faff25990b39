"""What must hold before a balise is written to, or called good. Each raises if it does not."""

from leubench.base import Consent, Operator, RigError, require
from leubench.programming._balise_content import Content, identity
from leubench.programming._log.history import History
from leubench.programming._work_list.jobs import Job, Refused
from leubench.project import DEFAULT, Project
from leubench.rig import BaliseIdentity
from leubench.telegram import UserData
from leubench.verification import Judge, Step


def sound_telegram(job: Job, project: Project) -> None:
    if problems := job.problems(project.layouts):
        raise Refused(f"The telegram fails its checks: {'; '.join(problems)}")


def right_type(job: Job, balise: BaliseIdentity, history: History) -> None:
    known = history.of(balise.serial)
    kind = known[-1].kind if known and balise.kind == "unknown" else balise.kind
    if not job.takes(kind):
        raise Refused(
            f"Balise {balise.serial} is a {kind} one, and {job.place} needs a {job.kind} one"
        )


def own_content(operator: Operator, judge: Judge, balise: BaliseIdentity, sent: Content) -> None:
    """A telegram that only an LEU should send gives away a cable that is still connected."""
    for telegram in sent.telegrams if balise.kind != "fixed" else ():
        owners = judge.owners.get(telegram, [])
        if owners and all(leu and aspect != DEFAULT for leu, _, aspect in owners):
            seen = f"What balise {balise.serial} sends is {judge.name(telegram, Step(part=''))}."
            if not operator.allows(Consent.UNCABLED, f"{seen} Is it really without a cable?"):
                raise RigError(
                    f"{seen} It seems to be cabled to a live LEU, which hides its own content. "
                    f"Disconnect the cable; if there is none, give {Consent.UNCABLED}"
                )
            return


def other_identity(telegram: UserData, present: Content) -> str:
    """In words, or empty where the balise keeps its group and position or has none."""
    return " and ".join(str(each) for each in present.identities if each != identity(telegram))


def identity_consent(
    operator: Operator, balise: BaliseIdentity, telegram: UserData, present: Content
) -> None:
    if others := other_identity(telegram, present):
        question = (
            f"Balise {balise.serial} belongs to another group or position: {others}. "
            f"Is it to become {identity(telegram) or 'a balise without one'}?"
        )
        require(operator, Consent.IDENTITY, question, balise.serial)
