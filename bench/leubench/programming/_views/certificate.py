"""The programming certificate to sign."""

from collections.abc import Iterator

from reportlab.platypus import Flowable

from leubench.documents import banner, document, heading, signatures, table, text
from leubench.programming._balises.read_back import counted
from leubench.programming._content import identity
from leubench.programming._log.history import Operation
from leubench.programming._log.selection import Selection
from leubench.programming._views.balises import minute, standing
from leubench.project import fingerprint

_SCOPE = (
    "Each balise listed as proven was powered anew and read through the air gap, and sent the "
    "user data in the appendix, equal in every bit. For a transparent balise that is its default "
    "telegram. This says nothing about its installation, its LEU, or what was done to it later."
)


def as_certificate(selection: Selection, log_hash: str) -> bytes:
    good, simulated = selection.good, selection.simulated
    projects = ", ".join(dict.fromkeys(each.begun.project for each in good))
    title = "Balise programming certificate"
    headline = f"{len(good)} balise{'s' * (len(good) > 1)} proven" + " (simulated)" * simulated
    if selection.lacking:
        headline = f"INCOMPLETE: {headline}"
    reason = selection.scope + " What is under Not covered is not certified." * bool(
        selection.lacking or selection.bad or selection.notes
    )
    statement = f"We confirm that these balises were read back as stated. Result: {headline}."
    story = [
        text(title, 16, bold=True),
        banner(headline, reason, "not tested" if selection.lacking else "pass"),
        table(
            [],
            [("Telegrams from", projects), *_facts(good), ("SHA-256 of the log", log_hash)],
            (1, 2.7),
        ),
        heading("Proven by read-back"),
        text(_SCOPE, 8.5, spaceAfter=4),
        table(
            ("Place", "Serial number", "Header", "Telegram", "When and by whom"),
            [_row(each) for each in good],
            (2.2, 2, 1.7, 1.3, 2),
        ),
        *_not_covered(selection),
        signatures(statement, ("Tested by", "Checked by")),
        *_appendix(good),
    ]
    return document(title, f"{headline}   Log {log_hash[:32]}", story, simulated=simulated)


def _facts(good: list[Operation]) -> list[tuple[str, str]]:
    rows = [(f"SHA-256 of {n}", digest) for each in good for n, digest in each.begun.files.items()]
    rows += [row for each in good for row in each.begun.devices.items()]
    rows += [("Software", f"leubench {each.begun.leubench}") for each in good]
    return list(dict.fromkeys(rows))


def _row(each: Operation) -> list[str]:
    begun = each.begun
    how = "programmed" if begun.action == "program" else "verified"
    return [
        begun.place,
        f"{begun.serial}\n{begun.model}, type {begun.kind}",
        str(identity(each.telegram)).replace(", ", "\n"),
        fingerprint(each.telegram),
        f"{minute(begun.time)}\n{how} by {begun.operator}",
    ]


def _not_covered(selection: Selection) -> Iterator[Flowable]:
    if selection.lacking or selection.bad or selection.notes:
        yield heading("Not covered")
    for line in [*selection.lacking, *selection.notes]:
        yield text(line, 8.5, spaceBefore=2, spaceAfter=2)
    if selection.bad:
        rows = [[o.begun.serial, standing(o), o.begun.place, o.message] for o in selection.bad]
        yield table(
            ("Serial number", "State", "Meant for", "Last result"), rows, (1.4, 1.7, 1.8, 4)
        )


def _appendix(good: list[Operation]) -> Iterator[Flowable]:
    rows = [
        [
            each.begun.serial,
            text(each.telegram.hex, 6.5, fontName="Courier"),
            counted(each.ended.readings if each.ended else {})
            + ". That no LEU was cabled to it rests on the operator's word." * each.begun.vouched,
        ]
        for each in good
    ]
    yield heading("Appendix: user data as read")
    yield table(("Serial number", "User data", "Proof"), rows, (1.4, 5, 3), 7)
