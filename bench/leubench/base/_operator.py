"""Asking the operator, and what only they can allow. No consent stands in for another."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Protocol

from leubench.base._errors import InputError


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


class Operator(Protocol):
    """The person at the bench, as a job sees them."""

    def ask(self, question: str) -> str:
        """Raises `KeyboardInterrupt` when there will be no more answers."""

    def say(self, message: str) -> None: ...

    def allows(self, consent: Consent, question: str, answer: str = "yes") -> bool:
        """Whether the consent was given in advance, or the operator gives this answer now."""


class Unattended:
    """Nobody is there, so only what was allowed in advance is."""

    def __init__(self, given: Mapping[Consent, bool]) -> None:
        self._given = given

    def ask(self, question: str) -> str:
        raise InputError(f"nobody is there to answer: {question}")

    def say(self, message: str) -> None:
        """Nobody is there to hear it."""

    def allows(self, consent: Consent, question: str, answer: str = "yes") -> bool:
        if consent is Consent.TRACK_BLOCKED and not self._given.get(consent):
            raise InputError(f"{question} If so, give track_blocked=True")
        return self._given.get(consent, False)


def require(operator: Operator, consent: Consent, question: str, answer: str = "yes") -> None:
    if not operator.allows(consent, question, answer):
        raise Declined(consent, question)


def require_blocked_track(operator: Operator) -> None:
    question = (
        "This rig is marked as installed. Is the track blocked, and are the balises shielded?"
    )
    require(operator, Consent.TRACK_BLOCKED, question)


def require_free_lamps(operator: Operator) -> None:
    """Before the lamps of an installed LEU are driven."""
    question = (
        "This rig is marked as installed: the LEU will send proceed aspects on its own.\n"
        "Is the track blocked, and are the balises shielded?"
    )
    if not operator.allows(Consent.TRACK_BLOCKED, question):
        raise InputError("not confirmed, so no lamp was driven; block the track, then give --yes")
