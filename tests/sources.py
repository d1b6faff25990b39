"""Telegrams with telling headers, and the files that design offices put them in."""

import csv
import zipfile
from functools import cache
from pathlib import Path

import openpyxl
import pytest

from leubench.project._load import load_project
from leubench.project._readers.mapping import NeedsMapping
from leubench.project._views.contents import contents_json
from leubench.telegram import encode
from support import ROOT

CASES = ROOT / "tests" / "project" / "cases"


@cache
def sent(speed=40, *, group=7, position=1, total=2):
    header = {"M_VERSION": "2.0", "Q_MEDIA": "balise", "N_TOTAL": f"raw {total - 1}"}
    header |= {"M_MCOUNT": "255", "NID_C": "999", "Q_LINK": "unlinked"}
    header |= {"NID_BG": str(group), "N_PIG": str(position)}
    packet = {"packet": "65", "Q_DIR": "nominal", "NID_TSR": str(position), "D_TSR": "10 m"}
    packet |= {"L_TSR": "100 m", "V_TSR": f"{speed} km/h"}
    return encode({"format": "short", "header": header, "packets": [packet]}).hex


STOP, CLEAR, SLOW, FAULT, DEFAULT = (sent(speed) for speed in (0, 80, 40, 5, 10))
FIXED = sent(120, position=0)


def table(*lines, name="t.csv"):
    Path(name).write_text("\n".join(lines), encoding="utf-8")
    return Path(name)


def workbook(name="t.xlsx", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        for line in lines:
            sheet.append([cell or None for cell in line.split(";")])
    book.save(name)
    return Path(name)


def folder(files, name="files"):
    """Hex becomes raw bytes; bytes are written as they are."""
    for file, content in files.items():
        path = Path(name, file)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(bytes.fromhex(content) if isinstance(content, str) else content)
    return Path(name)


def archive(files, name="files.zip"):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as packed:
        for file, content in files.items():
            packed.writestr(file, bytes.fromhex(content) if isinstance(content, str) else content)
    return Path(name)


def mapping(source, text):
    Path(f"{source}.mapping.yaml").write_text(f"version: 1\n{text}", encoding="utf-8")


def shown(path, keys="leu aspect lamps output user_data"):
    rows = contents_json(load_project(path))["telegrams"]
    return [tuple(row[key] for key in keys.split()) for row in rows]


def asked(path, words):
    """The doubt about a source, which must hold these words."""
    with pytest.raises(NeedsMapping, match=words) as caught:
        load_project(path)
    return caught.value


def answer(doubt, *answers):
    """Save the draft, as a user would, with an answer for each question mark."""
    text = doubt.draft
    for each in answers:
        assert "'?'" in text
        text = text.replace("'?'", each, 1)
    doubt.file.write_text(text, encoding="utf-8")


def expected_rows():
    with (CASES / "expected.csv").open(encoding="utf-8") as file:
        return [tuple(row) for row in csv.reader(file)][1:]


def imx_packet(nid, index, **values):
    fields = "".join(f"<{name}>{value}</{name}>" for name, value in values.items())
    return f'<Packet_{nid} index="{index}"><NID_PACKET>{nid}</NID_PACKET>{fields}</Packet_{nid}>'


def imx_telegram(balise, speed=40, *, position=0, more="", conditions=""):
    """The telegram of `sent`, by its raw values."""
    values = {"Q_DIR": 1, "L_PACKET": 71, "Q_SCALE": 1, "NID_TSR": position, "D_TSR": 10}
    values |= {"L_TSR": 100, "Q_FRONT": 0, "V_TSR": speed // 5}
    packets = imx_packet(65, 0, **values) + more + imx_packet(255, 99)
    conditions = conditions and f"<Conditions>{conditions}</Conditions>"
    return (
        f'<Telegram baliseRef="{balise}">\n<Packets>{packets}</Packets>{conditions}'
        "<M_MCOUNT>255</M_MCOUNT></Telegram>\n"
    )


def imx_group(number, switchable=()):
    balises = "".join(
        f'<Balise puic="b{number}{n}" name="G{number}.{n}" positionInGroup="{n}" '
        f'isSwitchable="{n in switchable}"/>'
        for n in (1, 0)
    )
    duplicates = "".join(
        f'<EuroBalise baliseRef="b{number}{n}"><M_DUP>0</M_DUP></EuroBalise>' for n in (0, 1)
    )
    return (
        f'<BaliseGroup puic="g{number}" name="G{number}">{balises}</BaliseGroup>\n'
        f'<ErtmsBaliseGroup baliseGroupRef="g{number}"><M_VERSION>32</M_VERSION><NID_C>999</NID_C>'
        f"<Q_LINK>0</Q_LINK>{duplicates}<NID_BG>{number:05}</NID_BG><Q_UPDOWN>1</Q_UPDOWN>"
        "<Q_MEDIA>0</Q_MEDIA></ErtmsBaliseGroup>\n"
    )


def imx(*parts, root="SignalingDesign"):
    start = f'<{root} xmlns="http://www.prorail.nl/IMSpoor" imxVersion="12.0.0">'
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{start}\n{"".join(parts)}</{root}>'
