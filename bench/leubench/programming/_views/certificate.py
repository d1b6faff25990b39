"""The programming certificate to sign."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from reportlab.platypus import Flowable

from leubench.documents import document, heading, signatures, table, text, verdict_block
from leubench.programming._balise_content import clipped, identity
from leubench.programming._balises.read_back import counted
from leubench.programming._log.entries import minute
from leubench.programming._log.history import Operation
from leubench.programming._log.selection import Selection
from leubench.programming._views.balises import incomplete, standing
from leubench.project import fingerprint

_SCOPE = (
    "Each balise listed as proven was powered anew and read through the air gap, and sent the "
    "user data in the appendix, equal in every bit. For a transparent balise that is its default "
    "telegram. This says nothing about the design rules, its installation, its LEU, or what was "
    "done to it later."
)
_NAMED_ON_PAGE_ONE = 4


def as_certificate(selection: Selection, log_hash: str) -> bytes:
    good, simulated, verdict = selection.good, selection.simulated, selection.decision
    projects = ", ".join(dict.fromkeys(clipped(each.begun.project) for each in good))
    title = "Balise programming certificate"
    proven = f"{len(good)} balise{'s' * (len(good) > 1)} proven" + " (simulated)" * simulated
    word = incomplete(verdict)
    result = f"{word}: {proven}" if word else proven
    excepted = " What is under Not covered is not certified." * bool(verdict.open)
    statement = f"We confirm that these balises were read back as stated. Result: {result}."
    short = tuple(replace(each, reason=clipped(each.reason, 1000)) for each in verdict.open)
    reason = f"{proven}. {selection.summary}{excepted}"
    story = [
        text(title, 16, bold=True),
        *verdict_block(replace(verdict, open=short), reason, simulated, word=word),
        heading("Sources and equipment"),
        table(
            [],
            [
                ("Telegrams from", projects),
                *_facts(good),
                ("Hash on the log's last line", log_hash),
            ],
            (1, 2.7),
        ),
        heading("Proven by read-back"),
        text(_SCOPE, 8.5, spaceAfter=4),
        table(
            ("Place", "Serial number", "Header", "Telegram", "When and by whom"),
            [_row(each) for each in good],
            (2.2, 2, 1.7, 1.3, 2),
        ),
        *_not_certified(selection),
        signatures(statement + excepted, ("Tested by", "Checked by")),
        *_appendix(good),
    ]
    return document(title, f"{result}   Log {log_hash[:32]}", story, simulated=simulated)


def _facts(good: list[Operation]) -> list[tuple[str, ...]]:
    rows = [(f"SHA-256 of {n}", digest) for each in good for n, digest in each.begun.files.items()]
    rows += [row for each in good for row in each.begun.devices.items()]
    rows += [("Software", f"leubench {each.begun.leubench}") for each in good]
    return [tuple(map(clipped, row)) for row in dict.fromkeys(rows)]


def _row(each: Operation) -> list[str]:
    begun = each.begun
    how = "programmed" if begun.action == "program" else "verified"
    return [
        clipped(begun.place, 500),
        f"{begun.serial}\n" + f"{clipped(begun.model)}, type {begun.kind}".removeprefix(", "),
        str(identity(each.telegram)).replace(", ", "\n"),
        fingerprint(each.telegram),
        f"{minute(begun.time)}\n{how} by {clipped(begun.operator)}",
    ]


def _not_certified(selection: Selection) -> Iterator[Flowable]:
    if selection.bad:
        rows = [
            [clipped(o.begun.serial), standing(o), clipped(o.begun.place), clipped(o.message, 1000)]
            for o in selection.bad
        ]
        yield heading("Balises that are not certified")
        yield table(
            ("Serial number", "State", "Meant for", "Last result"), rows, (1.4, 1.7, 1.8, 4)
        )
    claims = selection.decision.open
    for reason, count in Counter(claim.reason for claim in claims).items():
        if count > _NAMED_ON_PAGE_ONE:
            yield heading(f"Not covered, in full. {reason}", 9)
            yield text("; ".join(each.subject for each in claims if each.reason == reason), 8)


def _appendix(good: list[Operation]) -> Iterator[Flowable]:
    rows = [
        [
            each.begun.serial,
            text(each.telegram.hex, 6.5, fontName="Courier"),
            clipped(counted(each.ended.readings if each.ended else {}), 1000)
            + ". That no LEU was cabled to it rests on the operator's word." * each.begun.vouched,
        ]
        for each in good
    ]
    yield heading("Appendix: user data as read")
    yield table(("Serial number", "User data", "Proof"), rows, (1.4, 5, 3), 7)
