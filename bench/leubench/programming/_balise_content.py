"""What a balise sends, and whose telegram that is."""

from collections.abc import Sequence

from leubench.base import MAX_NAME
from leubench.evidence import Stored, StoredData, StoredShaped
from leubench.project import Address, address_of, fingerprint, header_of, with_packets
from leubench.rig import Reading
from leubench.telegram import Layouts, UserData
from leubench.verification import field_changes

_COUNTER = slice(17, 25)
_FITS_NO_MESSAGE, _END = f"{254:08b}", f"{255:08b}"
_MARKER_FILL = "0110" * 8


def identity(telegram: UserData) -> Address | None:
    """`None` for a loop message, and for what is not sent from track to train."""
    return address_of(telegram) if header_of(telegram)["Q_UPDOWN"] else None


def clipped(words: str, most: int = MAX_NAME) -> str:
    """A log of version 1 may hold text of any length, which no page could show."""
    return words if len(words) <= most else f"{words[:most]}... (cut at {most} characters)"


def marker(telegram: UserData) -> UserData:
    """A telegram that no LEU sends, so that reading it shows the balise's own memory.

    It has no packet and M_MCOUNT 254: left in a balise, it makes a train reject the group.
    """
    bits = telegram.bits
    recounted = UserData(bits[: _COUNTER.start] + _FITS_NO_MESSAGE + bits[_COUNTER.stop :])
    return with_packets(recounted, [_END, _MARKER_FILL])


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
    flaw: str = ""
    """What was wrong with the way in which a valid telegram was sent."""

    @classmethod
    def of(cls, readings: Sequence[Reading], flaw: str = "") -> "Content":
        return cls(
            telegrams=tuple(dict.fromkeys(t for each in readings for t in each.telegrams)),
            shaped=tuple(dict.fromkeys(s for each in readings for s in each.shaped)),
            signal=any(each.signal or each.telegrams for each in readings),
            steady=len({each.telegrams for each in readings}) == 1,
            flaw=flaw,
        )

    @property
    def telegram(self) -> UserData | None:
        """The one valid telegram that every reading saw."""
        return self.telegrams[0] if self.steady and len(self.telegrams) == 1 else None

    def shows(self, telegram: UserData | None) -> bool:
        """Whether every reading saw this telegram, soundly sent."""
        return telegram is not None and self.telegram == telegram and not self.flaw

    @property
    def identities(self) -> list[Address]:
        return list(dict.fromkeys(filter(None, map(identity, self.telegrams))))

    def __str__(self) -> str:
        if self.telegram:
            return titled(self.telegram) + f", badly. {self.flaw.rstrip('.')}" * bool(self.flaw)
        if self.telegrams:
            return "no steady telegram: the readings differ from each other"
        if self.signal:
            return "a signal, but no valid telegram"
        return "nothing (blank or dead)" if self.steady else "something that was never read"


UNREAD = Content(steady=False)


def titled(telegram: UserData) -> str:
    if telegram == marker(telegram):
        return "the marker of a write that was not finished"
    return f"telegram {fingerprint(telegram)} ({identity(telegram) or 'no balise header'})"
