"""What only the operator can allow or vouch for. No answer stands in for another."""

from enum import StrEnum
from typing import Protocol

from leubench.base import InputError
from leubench.verification import Dialogue


class Consent(StrEnum):
    """Each is spelt as the option that gives it in advance."""

    WRITE = "--yes"
    IDENTITY = "--overwrite-identity"
    UNCABLED = "--uncabled"
    TRACK_BLOCKED = "--track-blocked"
    RESTORE = "--restore"
    DISCARD = "--discard-unreadable"


class Declined(InputError):
    def __init__(self, consent: Consent, question: str) -> None:
        super().__init__(f"not confirmed, so nothing was written. {question} If so, give {consent}")
        self.brief = f"It was not confirmed, by an answer or by {consent}."


class Operator(Dialogue, Protocol):
    def allows(self, consent: Consent, question: str, answer: str = "yes") -> bool:
        """Whether the consent was given in advance, or the operator types this answer now."""


def require(operator: Operator, consent: Consent, question: str, answer: str = "yes") -> None:
    if not operator.allows(consent, question, answer):
        raise Declined(consent, question)


def require_blocked_track(operator: Operator) -> None:
    question = (
        "This rig is marked as installed. Is the track blocked, and are the balises shielded?"
    )
    require(operator, Consent.TRACK_BLOCKED, question)
