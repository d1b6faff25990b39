"""What must hold before a balise is written to, or called good. Each raises if it does not."""

from leubench.base import Consent, Operator, require
from leubench.programming._balise_content import Content, identity
from leubench.programming._log.history import History
from leubench.programming._work_list.jobs import Job, Refused
from leubench.project import Project
from leubench.rig import BaliseIdentity
from leubench.telegram import UserData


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
