"""How the work on one balise came out, and what to do with the balise now."""

from dataclasses import dataclass, field
from typing import Literal

from leubench.evidence import Claim, Result, Verdict, decide
from leubench.programming._balise_content import Content
from leubench.programming._log.claims import limits_of
from leubench.programming._log.history import Operation
from leubench.programming._work_list.jobs import Job
from leubench.rig import BaliseIdentity
from leubench.telegram import Telegram
from leubench.verification import FieldChange

CABLED = "A balise that is cabled to a live LEU sends the LEU's telegram: disconnect the cable."


@dataclass
class Report:
    """Filled in as the work goes on, so that it is true wherever the work stops."""

    job: Job | None = None
    scope: str = ""
    findings: list[Claim] = field(default_factory=list)
    """Every claim that the operation itself does not settle."""
    instead: Literal["dry run", "read"] | None = None
    """What it is called where it proves no balise, so that it never reads as a PASS."""
    message: str = ""
    advice: list[str] = field(default_factory=list)
    balise: BaliseIdentity | None = None
    before: Content | None = None
    changes: list[str] = field(default_factory=list)
    """From the present content to the job's telegram."""
    differences: tuple[FieldChange, ...] = ()
    """From the job's telegram to what was read back."""
    operation: Operation | None = None
    """As it stands in the log, once it has begun."""
    restore: "Report | None" = None
    decoded: Telegram | None = None
    """What a balise that was only read sends."""
    broken_off: bool = False
    interrupted: bool = False
    simulated: bool = False

    def refuse(self, reason: str) -> None:
        self.message = reason
        self.findings.append(Claim("That telegram and balise are fit", "refuted", reason))

    @property
    def decision(self) -> Verdict:
        claims, operation = list(self.findings), self.operation
        if operation:
            claims += operation.claims()
            if operation.state in ("good", "restored"):
                claims += limits_of(operation, self.job.kind if self.job else None)
        elif not self.instead and not any(claim.state == "refuted" for claim in claims):
            claims.append(Claim("The read-back", reason="It was not begun.", essential=True))
        return decide(claims, scope=self.scope, broken_off=self.broken_off)

    @property
    def verdict(self) -> Result | Literal["dry run", "read"]:
        result = self.decision.result
        return self.instead if self.instead and result == "pass" else result

    @property
    def written(self) -> bool:
        """The balise may have changed."""
        return self.operation is not None and self.operation.begun.action != "verify"


def sentence(error: object) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "The operation was interrupted."
    return f"{str(error).rstrip('.')}."


def unrestorable(operation: Operation) -> str | None:
    """Why the content that a write saved cannot be put back."""
    before = operation.begun.before
    if before.telegram is None:
        was = "it was blank" if before.steady and not before.signal else f"it sent {before}"
        return f"There is nothing to restore: before the write, {was}."
    if operation.had_no_effect and operation.begun.kind != "fixed":
        return "What was saved may be an LEU's telegram, so it is never written back."
    return None


def after_failure(operation: Operation) -> list[str]:
    """The advice on a balise whose operation ended without a proof."""
    begun, ended = operation.begun, operation.ended
    advice = [f"Balise {begun.serial} MUST NOT BE INSTALLED. Take off any label that it has."]
    if ended and ended.intruder:
        advice.append(
            f"Balise {ended.intruder} may have taken the write: it MUST NOT BE INSTALLED "
            "until `balise verify` has passed on it."
        )
    if begun.action == "verify":
        advice += [CABLED] * (begun.kind != "fixed")
        if operation.state == "failed" and not operation.record.reason:
            advice.append("Check that it is the right balise for this place.")
        if operation.record.reason or operation.speaks_against(begun.telegram):
            return [*advice, "To use it with this telegram, program it again."]
        return [*advice, "Put the rig right, then verify it again."]
    if begun.action == "read":
        return [*advice, *[CABLED] * (begun.kind != "fixed"), "To use it, program it again."]
    if begun.action == "recover":
        return advice
    if operation.state == "unproven":
        cause = f"Put the rig right, lay {begun.serial} alone on the programmer"
        return [*advice, f"It may be half written. {cause}, and program it again."]
    if ended and not ended.readings and ended.read == begun.before:
        advice.append("The write had no effect on what the balise sends. Is it locked?")
    if begun.kind != "fixed" and ended and ended.read.telegrams:
        advice.append(f"{CABLED} What it held itself may be overwritten by now.")
    return [*advice, "Try once more; if it fails again, set it aside as faulty and take another."]
