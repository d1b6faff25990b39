"""What a balise sends, and whose telegram that is."""

from collections.abc import Sequence
from typing import NamedTuple

from leubench.evidence import Stored, StoredData, StoredShaped
from leubench.project import fingerprint
from leubench.rig import Reading
from leubench.telegram import Layouts, UserData, decode
from leubench.verification import field_changes

_COUNTER, _HEADER_BITS = slice(17, 25), 50
_FITS_NO_MESSAGE, _END = f"{254:08b}", f"{255:08b}"
_MARKER_FILL = "0110" * 8


class Identity(NamedTuple):
    nid_c: int
    nid_bg: int
    n_pig: int

    def __str__(self) -> str:
        return f"NID_C {self.nid_c}, NID_BG {self.nid_bg}, N_PIG {self.n_pig}"


def identity(telegram: UserData) -> Identity | None:
    """`None` for a loop message, and for what is not sent from track to train."""
    header = decode(telegram).header
    if "NID_BG" not in header or not header["Q_UPDOWN"]:
        return None
    return Identity(header["NID_C"], header["NID_BG"], header["N_PIG"])


def marker(telegram: UserData) -> UserData:
    """A telegram that no LEU sends, so that reading it shows the balise's own memory.

    It has no packet and M_MCOUNT 254: left in a balise, it makes a train reject the group.
    """
    bits = telegram.bits
    header = bits[: _COUNTER.start] + _FITS_NO_MESSAGE + bits[_COUNTER.stop : _HEADER_BITS]
    return UserData((header + _END + _MARKER_FILL).ljust(len(bits), "1"))


def changes(old: UserData, new: UserData, layouts: Layouts) -> list[str]:
    """The field diff from what is there to what is to be written."""
    return [
        f"{change.where} {change.field}".rstrip()
        + f": {change.expected} -> {change.read}"
        + "  (LESS RESTRICTIVE)" * (change.effect == "less restrictive")
        for change in field_changes(old, new, layouts)
    ]


class Content(Stored):
    """What several readings of one balise saw."""

    telegrams: tuple[StoredData, ...] = ()
    """Every valid telegram."""
    shaped: tuple[StoredShaped, ...] = ()
    signal: bool = False
    steady: bool = True
    """All readings saw the same."""

    @classmethod
    def of(cls, readings: Sequence[Reading]) -> "Content":
        return cls(
            telegrams=tuple(dict.fromkeys(t for each in readings for t in each.telegrams)),
            shaped=tuple(dict.fromkeys(s for each in readings for s in each.shaped)),
            signal=any(each.signal or each.telegrams for each in readings),
            steady=len({each.telegrams for each in readings}) == 1,
        )

    @property
    def telegram(self) -> UserData | None:
        """The one valid telegram that every reading saw."""
        return self.telegrams[0] if self.steady and len(self.telegrams) == 1 else None

    @property
    def identities(self) -> list[Identity]:
        return list(dict.fromkeys(filter(None, map(identity, self.telegrams))))

    def __str__(self) -> str:
        if self.telegram:
            return titled(self.telegram)
        if self.telegrams:
            return "no steady telegram: the readings differ from each other"
        if self.signal:
            return "a signal, but no valid telegram"
        return "nothing (blank or dead)" if self.steady else "something that was never read"


def titled(telegram: UserData) -> str:
    if telegram == marker(telegram):
        return "the marker of a write that was not finished"
    return f"telegram {fingerprint(telegram)} ({identity(telegram) or 'no balise header'})"
