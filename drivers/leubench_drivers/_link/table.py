"""An LEU's table as the bytes that are loaded and read back."""

from typing import Any

from construct import (
    Array,
    ConstructError,
    Int8ub,
    Int16ub,
    Int32ub,
    PrefixedArray,
    Struct,
    Terminated,
    len_,
    this,
)

from leubench.base import fold
from leubench.rig import LampPattern, LeuTable
from leubench.telegram import UserData, parse, shape
from leubench_drivers._link.messages import Bits, Text, pack_bits, unpack_bits

MAX_INPUTS = 32
MAX_SIZE = 4 << 20
_NOTHING = 0xFFFF

_Row = Struct(
    "steady" / Int32ub, "flashing" / Int32ub, "sends" / Array(len_(this._root.outputs), Int16ub)
)
_IMAGE = Struct(
    "inputs" / PrefixedArray(Int8ub, Text),
    "outputs" / PrefixedArray(Int8ub, Text),
    "telegrams" / PrefixedArray(Int16ub, Bits),
    "fault" / Array(len_(this.outputs), Int16ub),
    "rows" / PrefixedArray(Int16ub, _Row),
    Terminated,
)


def build_table(table: LeuTable) -> bytes:
    """Raises `ValueError` for a table that the link cannot carry."""
    if len(table.inputs) > MAX_INPUTS:
        raise ValueError(f"it has {len(table.inputs)} inputs, and the link takes {MAX_INPUTS}")
    sent = dict.fromkeys(t for row in (*table.rows.values(), table.fault) for t in row if t)
    numbers: dict[UserData | None, int] = {None: _NOTHING, **{t: n for n, t in enumerate(sent)}}

    def mask(lamps: frozenset[str]) -> int:
        return sum(1 << table.inputs.index(lamp) for lamp in lamps)

    rows = [
        {"steady": mask(p.steady), "flashing": mask(p.flashing), "sends": [numbers[t] for t in row]}
        for p, row in table.rows.items()
    ]
    content = {
        "inputs": table.inputs,
        "outputs": table.outputs,
        "telegrams": [pack_bits(shape(telegram).bits) for telegram in sent],
        "fault": [numbers[telegram] for telegram in table.fault],
        "rows": rows,
    }
    try:
        return bytes(_IMAGE.build(content))
    except ConstructError:
        raise ValueError("it has too many rows or outputs, or a name of over 255 bytes") from None


def parse_table(data: bytes) -> LeuTable:
    """Raises `ValueError` unless the table is sound and can be read in one way only."""
    try:
        image = _IMAGE.parse(data)
    except (ConstructError, UnicodeError):
        raise ValueError("its layout is not that of the bench link") from None
    inputs = tuple(map(fold, image.inputs))
    if len(set(inputs)) < len(inputs) or len(set(image.outputs)) < len(image.outputs):
        raise ValueError("it gives a name twice")
    telegrams = [shaped_telegram(bits) for bits in image.telegrams]

    def lamps(mask: int) -> frozenset[str]:
        return frozenset(name for number, name in enumerate(inputs) if mask >> number & 1)

    rows = {}
    try:
        for row in image.rows:
            pattern = LampPattern(lamps(row.steady), lamps(row.flashing))
            if (row.steady | row.flashing) >> len(inputs) or row.steady & row.flashing:
                raise ValueError("a row has an impossible lamp pattern")
            if pattern in rows:
                raise ValueError(f"it has two rows for {str(pattern) or 'dark'}")
            rows[pattern] = tuple(telegrams[number] for number in row.sends)
        fault = tuple(None if number == _NOTHING else telegrams[number] for number in image.fault)
    except IndexError:
        raise ValueError("a row names a telegram that is not there") from None
    return LeuTable(inputs, tuple(image.outputs), rows, fault)


def shaped_telegram(bits: Any) -> UserData:
    """Raises `ValueError` unless these bits meet every condition of SUBSET-036."""
    if bits.count not in (341, 1023):
        raise ValueError(f"a telegram has {bits.count} bits")
    return parse(unpack_bits(bits))
