"""Telegrams that several test modules use."""

import csv

from leubench.base._yaml import parse_yaml
from leubench.telegram import UserData, encode
from support import ROOT, VECTORS

EXAMPLE_LAYOUT = ROOT / "fixtures" / "layouts" / "example.yaml"
HEADER = {
    "M_VERSION": "2.0",
    "Q_MEDIA": "balise",
    "N_PIG": 0,
    "N_TOTAL": "1 balise",
    "M_MCOUNT": 255,
    "NID_C": 999,
    "NID_BG": 101,
    "Q_LINK": "linked",
}
AUTHORITY = "{packet: 12, Q_DIR: nominal, V_MAIN: 40 km/h, V_EMA: 0 km/h, L_ENDSECTION: 420 m}"
RESTRICTION = "{packet: 65, Q_DIR: nominal, NID_TSR: 1, D_TSR: 10 m, L_TSR: 90 m, V_TSR: 20 km/h}"


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.reader(file, delimiter=";"))[1:]


SHAPINGS = rows(VECTORS / "shaping.csv")
BROKEN = rows(VECTORS / "broken.csv")


def description(*packets, **header):
    parsed = [parse_yaml(packet, "test").data for packet in packets]
    return {"header": {**HEADER, **header}, "packets": parsed}


def built(*packets, layouts=None, **header):
    return encode(description(*packets, **header), layouts)


def header_bits(version=32, medium=0):
    return f"1{version:07b}{medium}" + "0" * (24 if medium else 41)


def filled(bits):
    """User data packed by the test itself."""
    return UserData(bits.replace(" ", "").ljust(830, "1"))


def flipped(bits, *positions):
    return "".join("10"[int(bit)] if i in positions else bit for i, bit in enumerate(bits))
