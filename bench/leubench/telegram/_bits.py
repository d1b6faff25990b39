"""A telegram's bits, before and after shaping, and how they are spelt as text."""

import binascii
import re
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import ClassVar, Self

from leubench.base import LeubenchError, quote

LONG_BITS, SHORT_BITS = 830, 210


class TelegramError(LeubenchError, ValueError):
    """Text that is no valid telegram, or a description that cannot be encoded."""

    def __init__(self, cause: str, location: Sequence[str | int] = ()) -> None:
        """`location` is the path of keys and indexes into the description given to `encode`."""
        super().__init__(cause)
        self.location = tuple(location)


class _Bits:
    """An immutable string of bits in one of two lengths, kept left-aligned in whole bytes."""

    __slots__ = ("_data",)
    _LONG: ClassVar[int]
    _SHORT: ClassVar[int]

    def __init__(self, bits: str) -> None:
        if len(bits) not in (self._LONG, self._SHORT) or bits.strip("01"):
            raise TelegramError(
                f"{type(self).__name__} takes {self._LONG} or {self._SHORT} characters, each 0 or 1"
            )
        self._data = (int(bits, 2) << -len(bits) % 8).to_bytes((len(bits) + 7) // 8)

    @classmethod
    def _wrap(cls, data: bytes) -> Self:
        """From bytes that are known to have the right length and zero padding."""
        self = cls.__new__(cls)
        self._data = data
        return self

    def __bytes__(self) -> bytes:
        return self._data

    @property
    def is_long(self) -> bool:
        return len(self._data) * 8 >= self._LONG

    @property
    def bits(self) -> str:
        length = self._LONG if self.is_long else self._SHORT
        return f"{int.from_bytes(self._data) >> -length % 8:0{length}b}"

    @property
    def hex(self) -> str:
        return self._data.hex().upper()

    @property
    def base64(self) -> str:
        return binascii.b2a_base64(self._data, newline=False).decode()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Bits) and self._data == other._data

    def __hash__(self) -> int:
        return hash(self._data)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.hex}>"


class UserData(_Bits):
    """The 830 or 210 user bits of a telegram. Two telegrams say the same if these are equal."""

    __slots__ = ()
    _LONG, _SHORT = LONG_BITS, SHORT_BITS

    def as_long(self) -> "UserData":
        """The same content in the long format, filled with ones."""
        return self if self.is_long else UserData(self.bits.ljust(LONG_BITS, "1"))


class Shaped(_Bits):
    """The 1023 or 341 bits of a telegram on the wire, valid or not."""

    __slots__ = ()
    _LONG, _SHORT = 1023, 341


def speller(spelling: str) -> Callable[[UserData | Shaped], str]:
    """For `hex`, `base64` or `binary`."""
    return attrgetter("bits" if spelling == "binary" else spelling)


_Kind = type[UserData] | type[Shaped]
_BY_BITS: dict[int, _Kind] = {830: UserData, 210: UserData, 1023: Shaped, 341: Shaped}
_BY_BYTES = {(bits + 7) // 8: (kind, -bits % 8) for bits, kind in _BY_BITS.items()}
BYTE_COUNTS = frozenset(_BY_BYTES)
SIZES = "a telegram has 104 or 27, or shaped 128 or 43"
_BYTE = re.compile(r"(?:0x|\\x|\$|&h)([0-9a-f]{1,2})u?|([0-9a-f]{2})h?", re.IGNORECASE)
_HEX = re.compile(r"[0-9A-Fa-f]+")
_HEX_PREFIX = re.compile(r"(?<!\S)0[xX]")
_NOT_BASE64 = re.compile(r"[^A-Za-z0-9+/=]")
_BASE64_LENGTHS = (139, 36, 171, 58)


def plain_hex(text: str) -> UserData | Shaped | None:
    """The quick way, for text that is a telegram's bytes in hex and nothing else."""
    try:
        return _from_bytes(binascii.a2b_hex(text)) if len(text) in (208, 54, 256, 86) else None
    except ValueError:
        return None


def hex_bytes(text: str) -> str | None:
    """The digits of a list of single bytes, such as `0xA0, 0x5` or `A0:05`."""
    items = re.split(r"[\s,;:-]+", text.replace("\\x", " \\x").strip().rstrip(",;"))
    digits = []
    for item in items:
        if not (byte := _BYTE.fullmatch(item)):
            return None
        digits.append((byte[1] or byte[2]).zfill(2))
    return "".join(digits)


def read(text: str) -> UserData | Shaped:
    """Tell spelling and format by the length, which no two of them share."""
    if telegram := plain_hex(text):
        return telegram
    if telegram := plain_hex(hex_bytes(text) or ""):
        return telegram
    digits = "".join(_HEX_PREFIX.sub("", text).split())
    if not digits:
        raise TelegramError("the telegram is empty")
    binary = digits.removeprefix("0b")
    if not binary.strip("01"):
        if len(binary) in _BY_BITS:
            return _BY_BITS[len(binary)](binary)
        if len(binary) % 8 == 0 and len(binary) // 8 in _BY_BYTES:
            return _from_bytes(int(binary, 2).to_bytes(len(binary) // 8))
    if _HEX.fullmatch(digits) and digits != "A" * 36:  # which is short all-zero data in base64
        return _from_hex(digits)
    return _from_base64("".join(text.split()), digits)


def _from_hex(digits: str) -> UserData | Shaped:
    if len(digits) in (208, 54, 53, 256, 86):
        return _from_bytes(bytes.fromhex(digits.ljust(54, "0")))
    if not digits.strip("01"):
        raise TelegramError(
            f"{len(digits)} binary digits; a telegram has 830 or 210, or shaped 1023 or 341"
        )
    raise TelegramError(f"{len(digits)} hex digits; a telegram has 208 or 54, or shaped 256 or 86")


def _from_base64(text: str, digits: str) -> UserData | Shaped:
    body = text.rstrip("=")
    strays = _HEX.sub("", digits)
    # Base64 is two thirds other characters, so this is mistyped hex, whatever its length.
    mistyped = len(strays) <= 2 and len(digits) > 20 and digits.count("A") < len(digits) // 2
    stray = strays[0] if mistyped else next(iter(_NOT_BASE64.findall(body)), None)
    if stray:
        spelling = "a hex digit" if mistyped else "hex, base64 or binary"
        raise TelegramError(f"character {text.index(stray) + 1}, {quote(stray)}, is not {spelling}")
    if len(body) not in _BASE64_LENGTHS or "=" in body:
        raise TelegramError(
            f"{quote(text, 24)} is not hex or binary, and as base64 it has {len(text)} characters"
            " where a telegram has 140 or 36, or shaped 172 or 60"
        )
    return _from_bytes(binascii.a2b_base64(body + "=" * (-len(body) % 4)))


def _from_bytes(data: bytes) -> UserData | Shaped:
    kind, padding = _BY_BYTES[len(data)]
    ones = (1 << padding) - 1
    if tail := data[-1] & ones:
        # Some tools pad with ones, to the byte or to the hex digit. Anything else may be data.
        if tail not in (ones, ones & 0xF0):
            raise TelegramError(
                f"the {padding} padding bits at the end are {tail:0{padding}b}, not zeros;"
                " the telegram must be left-aligned"
            )
        data = data[:-1] + bytes([data[-1] ^ tail])
    return kind._wrap(data)
