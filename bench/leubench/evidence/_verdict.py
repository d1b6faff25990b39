"""Claims, and the one function that makes a verdict of them. Nothing else says "pass"."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

State = Literal["proven", "refuted", "undecided", "not covered"]
"""Undecided was tried, but clipped, too coarse or broken off. Not covered was not tried."""
Result = Literal["pass", "fail", "error"]

_MOST_NAMED = 12


@dataclass(frozen=True)
class Claim:
    """One thing that a reader would take a PASS to mean. Only evidence changes its state."""

    subject: str
    state: State = "not covered"
    reason: str = ""
    """In a sentence, why it is not proven. Claims with the same reason are told together."""
    essential: bool = False
    """The job exists for it, so there is no PASS without its proof."""
    suspect: bool = False
    """It is undecided and looks bad: the best estimate is beyond the limit, or the signal itself
    is why it cannot be measured."""


@dataclass(frozen=True)
class Verdict:
    result: Result
    grounds: tuple[Claim, ...]
    """The claims that stand in the way of a PASS."""
    open: tuple[Claim, ...]
    """Every claim that is neither proven nor refuted."""
    scope: str = ""
    """What the job was narrowed to, such as "LEU B1"."""

    @property
    def not_covered(self) -> list[str]:
        return told(self.open)


def decide(
    claims: Iterable[Claim], *, scope: str = "", broken_off: bool = False, strict: bool = False
) -> Verdict:
    """A job that was `broken_off`, by its rig or its operator, has no verdict either way."""
    claims = tuple(claims)
    refuted = tuple(claim for claim in claims if claim.state == "refuted")
    unproven = tuple(claim for claim in claims if claim.state in ("undecided", "not covered"))
    blocking = tuple(
        claim
        for claim in unproven
        if claim.essential or (claim.state == "undecided" and (claim.suspect or strict))
    )
    proven = any(claim.state == "proven" for claim in claims)
    result: Result
    if refuted and not broken_off:
        result = "fail"
    elif blocking or broken_off or not proven:
        result = "error"
    else:
        result = "pass"
    return Verdict(result, refuted or blocking, unproven, scope)


def told(claims: Iterable[Claim]) -> list[str]:
    """One text for each reason, with the subjects that share it."""
    subjects: dict[tuple[str, str], dict[str, None]] = {}
    for claim in claims:
        alone = "" if claim.reason else claim.subject
        subjects.setdefault((claim.reason, alone), {})[claim.subject] = None
    return [
        f"{some(names, most=_MOST_NAMED)}. {reason}".strip()
        for (reason, _), names in subjects.items()
    ]


def some(items: Iterable[str], separator: str = "; ", most: int = 3) -> str:
    """A list in words, cut short where it is long."""
    names = list(items)
    rest = len(names) - most
    return separator.join([*names[:most], f"and {rest} more"] if rest > 1 else names)
