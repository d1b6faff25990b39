"""Labels for proven balises: A4 sheets of 2 by 7, each label 99.1 by 38.1 mm."""

import io

from reportlab.graphics.barcode.qr import QrCode
from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import KeepInFrame

from leubench.documents import fonts, text
from leubench.programming._balise_content import clipped, identity
from leubench.programming._log.entries import minute
from leubench.programming._log.history import Operation
from leubench.programming._log.selection import Selection
from leubench.project import fingerprint

_COLUMNS, _ROWS = 2, 7
_WIDTH, _HEIGHT, _GAP = 99.1 * mm, 38.1 * mm, 2.5 * mm
_LEFT, _TOP = (A4[0] - _COLUMNS * _WIDTH - _GAP) / 2, (A4[1] + _ROWS * _HEIGHT) / 2
_PADDING, _CODE, _BAND = 3 * mm, 24 * mm, 4.5 * mm


def as_labels(selection: Selection, _log_hash: str, skip: int = 0) -> bytes:
    """`skip` is the number of labels already taken from the first sheet."""
    output = io.BytesIO()
    canvas = Canvas(output, A4)
    canvas.setTitle("Balise labels")
    for index, operation in enumerate(selection.good, skip):
        row, column = divmod(index % (_COLUMNS * _ROWS), _COLUMNS)
        if index > skip and row == column == 0:
            canvas.showPage()
        canvas.saveState()
        canvas.translate(_LEFT + column * (_WIDTH + _GAP), _TOP - (row + 1) * _HEIGHT)
        _label(canvas, operation)
        canvas.restoreState()
    canvas.save()
    return output.getvalue()


def _label(canvas: Canvas, operation: Operation) -> None:
    begun = operation.begun
    bottom = _PADDING + _BAND * begun.simulated
    if begun.simulated:
        canvas.setFillColor("#ffd400")
        canvas.rect(_PADDING, _PADDING - mm, _WIDTH - 2 * _PADDING, _BAND, stroke=0, fill=1)
        canvas.setFillColor("black")
        canvas.setFont(fonts()[1], 9)
        canvas.drawCentredString(_WIDTH / 2, _PADDING, "SIMULATED: not for a real balise")
    kind = "" if begun.kind == "unknown" else f", {begun.kind}"
    what = "Default telegram" if begun.kind == "transparent" else "Telegram"
    lines = [
        text(clipped(begun.place[:1].upper() + begun.place[1:], 500), 13, bold=True),
        text(clipped(begun.project), 7.5),
        text(f"Serial no. {begun.serial}", 10, bold=True),
        text(f"{identity(operation.telegram)}{kind}", 7.5),
        text(f"{what} {fingerprint(operation.telegram)}", 7.5),
        text(f"Read back {minute(begun.time)} by {clipped(begun.operator)}", 7.5),
    ]
    width, height = _WIDTH - 2 * _PADDING - _CODE, _HEIGHT - _PADDING - bottom
    # Long names get smaller type: nothing on a label may be cut off.
    block = KeepInFrame(width, height, list(lines), mode="shrink", fakeWidth=False)
    block.drawOn(canvas, _PADDING, bottom + height - block.wrapOn(canvas, width, height)[1])
    code = QrCode(begun.serial, width=_CODE, height=_CODE)
    code.drawOn(canvas, _WIDTH - _PADDING - _CODE, _HEIGHT - _PADDING - _CODE)
