"""What all our PDF documents share: fonts, tables, page marks and the signature block."""

import io
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import getFont, registerFont
from reportlab.pdfbase.ttfonts import TTFError, TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, KeepTogether, Paragraph, SimpleDocTemplate, Spacer, Table

from leubench.base import printable
from leubench.documents._marks import SIMULATED, verdict_line
from leubench.evidence import Verdict

MARGIN = 18 * mm
WIDTH = A4[0] - 2 * MARGIN - 12
SHADES = {
    "pass": "#dff3e4",
    "fail": "#fbdcdc",
    "error": "#ecdff7",
    "not tested": "#fcf1cf",
    "not measurable": "#fcf1cf",
}

# The standard PDF fonts stop at Western European letters, so one of the system's comes first.
_SYSTEM_FONTS = (
    ("arial.ttf", "arialbd.ttf"),
    ("Arial.ttf", "Arial Bold.ttf"),
    ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"),
    ("LiberationSans-Regular.ttf", "LiberationSans-Bold.ttf"),
)
_MOST_REMARKS = 6
_GREY = colors.HexColor("#c9ced4")


@cache
def fonts() -> tuple[str, str]:
    """Regular and bold."""
    for names in _SYSTEM_FONTS:
        with suppress(TTFError, OSError):
            for name in names:
                registerFont(TTFont(name, name))
            return names
    return "Helvetica", "Helvetica-Bold"


def drawable(words: str) -> str:
    """A character that the font lacks is spelt out, never dropped or drawn as a box."""
    if words.isascii():
        return printable(words)
    font: object = getFont(fonts()[0])
    glyphs = font.face.charToGlyph if isinstance(font, TTFont) else None

    def known(character: str) -> bool:
        return ord(character) in glyphs if glyphs else bool(character.encode("cp1252", "ignore"))

    return "".join(c if c == "\n" or known(c) else ascii(c)[1:-1] for c in printable(words))


def text(words: str, size: float = 9, *, bold: bool = False, **style: Any) -> Paragraph:
    style = {"fontName": fonts()[bold], "fontSize": size, "leading": size * 1.3, **style}
    return Paragraph(escape(drawable(words)).replace("\n", "<br/>"), ParagraphStyle("", **style))


def heading(words: str, size: float = 12) -> Paragraph:
    return text(words, size, bold=True, spaceBefore=size, spaceAfter=4, keepWithNext=True)


def banner(headline: str, reason: str, verdict: str) -> Table:
    rows = [[[text(headline, 16, bold=True), text(reason, 10)]]]
    style: list[Any] = [("BACKGROUND", (0, 0), (-1, -1), SHADES[verdict])]
    style += [(side, (0, 0), (-1, -1), 8) for side in ("TOPPADDING", "BOTTOMPADDING")]
    return Table(rows, [WIDTH], style=style, spaceBefore=8, spaceAfter=4, splitInRow=1)


def verdict_block(
    verdict: Verdict,
    reason: str,
    simulated: bool,
    observed: bool = False,
    remarks: Sequence[str] = (),
    word: str = "",
) -> list[Flowable]:
    """For the top of page one: the verdict with its scope, and what it does not cover."""
    block: list[Flowable] = [
        banner(verdict_line(verdict, simulated, observed, word), reason, verdict.result)
    ]
    block += [text(remark, 9, bold=True, spaceBefore=3) for remark in remarks[:_MOST_REMARKS]]
    if not_covered := verdict.not_covered:
        block += [heading("Not covered"), *bullets(not_covered)]
    return block + bullets(remarks[_MOST_REMARKS:])


def bullets(items: Sequence[str]) -> list[Flowable]:
    return [text(item, 8.5, spaceAfter=2, leftIndent=9, bulletText="-") for item in items]


def table(
    header: Sequence[str], rows: Sequence[Sequence[Any]], shares: Sequence[float], size: float = 8
) -> Table:
    """A cell is text, a flowable, or a pair of text and the verdict that shades it."""
    style: list[Any] = [
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, _GREY),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        ("TOPPADDING", (0, 0), (-1, -1), 2),
        ("BOTTOMPADDING", (0, 0), (-1, -1), 2),
    ]
    data: list[list[Any]] = [[text(title, size, bold=True) for title in header]] if header else []
    for row in rows:
        data.append([])
        for column, cell in enumerate(row):
            words, shade = cell if isinstance(cell, tuple) else (cell, "")
            if shade in SHADES:
                at = (column, len(data) - 1)
                style.append(("BACKGROUND", at, at, SHADES[shade]))
            data[-1].append(text(words, size) if isinstance(words, str) else words)
    widths = [WIDTH * share / sum(shares) for share in shares]
    return Table(data, widths, style=style, repeatRows=int(bool(header)), splitInRow=1)


def signatures(statement: str, roles: Sequence[str]) -> Flowable:
    rows = [[text(title, 8, bold=True) for title in ("", "Name", "Place and date", "Signature")]]
    rows += [[text(role, bold=True), text(""), text(""), text("")] for role in roles]
    grid = Table(
        rows,
        [WIDTH * share for share in (0.16, 0.26, 0.26, 0.32)],
        [None, *[15 * mm] * len(roles)],
        style=[
            ("GRID", (0, 1), (-1, -1), 0.5, colors.black),
            ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
        ],
    )
    return KeepTogether(
        [text("Signatures", 12, bold=True, spaceBefore=12), text(statement), Spacer(0, 4), grid]
    )


def mark_simulated(canvas: Canvas) -> None:
    canvas.saveState()
    canvas.setFillColor("#ffd400")
    canvas.rect(0, A4[1] - 12 * mm, A4[0], 7 * mm, stroke=0, fill=1)
    canvas.setFillColor("black")
    canvas.setFont(fonts()[1], 10)
    canvas.drawCentredString(A4[0] / 2, A4[1] - 9.7 * mm, SIMULATED)
    canvas.setFillColor(colors.Color(0.8, 0.5, 0, alpha=0.16))
    canvas.setFont(fonts()[1], 80)
    canvas.translate(A4[0] / 2, A4[1] / 2)
    canvas.rotate(45)
    canvas.drawCentredString(0, 0, "SIMULATED")
    canvas.restoreState()


def document(title: str, footer: str, story: list[Flowable], *, simulated: bool) -> bytes:
    class Marked(Canvas):
        def showPage(self) -> None:
            if simulated:
                mark_simulated(self)
            self.setFont(fonts()[0], 7)
            self.drawString(MARGIN + 6, 10 * mm, drawable(footer))
            self.drawRightString(A4[0] - MARGIN - 20, 10 * mm, f"Page {self.getPageNumber()} of")
            self.doForm("pages")
            super().showPage()

        def save(self) -> None:
            self.beginForm("pages")
            self.setFont(fonts()[0], 7)
            self.drawString(A4[0] - MARGIN - 18, 10 * mm, str(self.getPageNumber() - 1))
            self.endForm()
            super().save()

    output = io.BytesIO()
    margins: dict[str, Any] = {
        f"{side}Margin": MARGIN for side in ("left", "right", "top", "bottom")
    }
    template = SimpleDocTemplate(
        output, pagesize=A4, title=printable(title), author="leubench", **margins
    )
    template.build(story, canvasmaker=Marked)
    return output.getvalue()
