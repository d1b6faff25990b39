"""Packets, and the request and reply of each command. Numbers are big-endian."""

import zlib
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from construct import (
    Bytes,
    Enum,
    Flag,
    GreedyBytes,
    If,
    Int8ub,
    Int16ub,
    Int32ub,
    Int64ub,
    PascalString,
    PrefixedArray,
    Struct,
    Terminated,
    this,
)

VERSION = 1
REPLY = 0x80
MAX_PACKET = 1088
CHUNK = 512
"""The most table bytes in one packet."""
UNSEEN = 0xFFFF


class Status(IntEnum):
    DONE = 0
    BUSY = 1
    UNKNOWN_VERSION = 2
    UNKNOWN_COMMAND = 3
    BAD_REQUEST = 4
    WRONG_STATE = 5
    BAD_CHECKSUM = 6
    NO_ROOM = 7
    NO_BALISE = 8
    OTHER_BALISE = 9
    FAILED = 10


_HEADER = Struct("version" / Int8ub, "unit" / Int16ub, "sequence" / Int32ub, "code" / Int8ub)
_HEADER_SIZE = _HEADER.sizeof()


@dataclass(frozen=True)
class Packet:
    unit: int
    sequence: int
    code: int
    body: bytes = b""
    version: int = VERSION

    def __bytes__(self) -> bytes:
        data: bytes = _HEADER.build(vars(self)) + self.body
        return data + zlib.crc32(data).to_bytes(4)

    @staticmethod
    def parse(data: bytes) -> "Packet | None":
        """`None` for anything damaged."""
        if not _HEADER_SIZE + 4 <= len(data) <= MAX_PACKET:
            return None
        if zlib.crc32(data[:-4]).to_bytes(4) != data[-4:]:
            return None
        head = _HEADER.parse(data)
        return Packet(head.unit, head.sequence, head.code, data[_HEADER_SIZE:-4], head.version)

    def reply(self, status: Status, body: bytes = b"") -> "Packet":
        return Packet(self.unit, self.sequence, self.code | REPLY, bytes([status]) + body)


Text = PascalString(Int8ub, "utf-8")
Bits = Struct("count" / Int16ub, "data" / Bytes((this.count + 7) // 8))


def pack_bits(bits: str) -> dict[str, Any]:
    data = (int(bits or "0", 2) << -len(bits) % 8).to_bytes((len(bits) + 7) // 8)
    return {"count": len(bits), "data": data}


def unpack_bits(bits: Any) -> str:
    return f"{int.from_bytes(bits.data):0{8 * len(bits.data)}b}"[: bits.count]


class Command:
    def __init__(self, code: int, name: str, request: list[Any], reply: list[Any]) -> None:
        self.code, self.name = code, name
        self.request, self.reply = Struct(*request, Terminated), Struct(*reply, Terminated)


IDENTIFY = Command(
    0x01,
    "IDENTIFY",
    request=[],
    reply=[
        "role" / Enum(Int8ub, reader=1, leu=2, modem=3, programmer=4),
        "interface" / Enum(Int8ub, none=0, c=1, air=2, loop=3),
        "model" / Text,
        "serial" / Text,
        "firmware" / Text,
    ],
)
CAPTURE = Command(
    0x10,
    "CAPTURE",
    request=["count" / Int16ub],
    reply=["asked_us" / Int64ub, "began_us" / Int64ub, "repowered" / Flag, "bits" / Bits],
)
WATCH = Command(0x11, "WATCH", request=["watch" / Int32ub], reply=[])
_Event = Struct("time_us" / Int64ub, "separating" / Int16ub, "bits" / Bits)
EVENT = Command(
    0x12,
    "EVENT",
    request=["watch" / Int32ub, "index" / Int16ub],
    reply=["total" / Int16ub, "present" / Flag, "event" / If(this.present, _Event)],
)
_Input = Struct("name" / Text, "state" / Enum(Int8ub, off=0, steady=1, flashing=2))
INPUTS = Command(0x20, "INPUTS", request=[], reply=["inputs" / PrefixedArray(Int8ub, _Input)])
TABLE_READ = Command(
    0x21,
    "TABLE_READ",
    request=["offset" / Int32ub],
    reply=["size" / Int32ub, "crc" / Int32ub, "data" / GreedyBytes],
)
TABLE_BEGIN = Command(0x22, "TABLE_BEGIN", request=["size" / Int32ub], reply=[])
TABLE_DATA = Command(
    0x23, "TABLE_DATA", request=["offset" / Int32ub, "data" / GreedyBytes], reply=[]
)
TABLE_COMMIT = Command(0x24, "TABLE_COMMIT", request=["crc" / Int32ub], reply=[])
LOOP_STATUS = Command(0x30, "LOOP_STATUS", request=[], reply=["key" / Int8ub, "sending" / Flag])
LOAD_KEY = Command(0x31, "LOAD_KEY", request=["key" / Int8ub], reply=[])
_Balise = Struct(
    "kind" / Enum(Int8ub, unknown=0, fixed=1, transparent=2), "model" / Text, "serial" / Text
)
BALISE = Command(
    0x40, "BALISE", request=[], reply=["present" / Flag, "balise" / If(this.present, _Balise)]
)
PROGRAM = Command(0x41, "PROGRAM", request=["serial" / Text, "telegram" / Bits], reply=[])
