"""How telegrams are told apart: by the balise that the header names, and by a fingerprint."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from leubench.telegram import UserData, decode

_HEADER_BITS, _SHORT_BITS = 50, 210
_NAME = re.compile(r"([0-9]{1,4})_([0-9]{1,5})_([0-7])(?:_.*)?")


class Address(NamedTuple):
    nid_c: int
    nid_bg: int
    n_pig: int

    @property
    def group(self) -> str:
        """The name of a group that the data gives no other."""
        return f"{self.nid_c}-{self.nid_bg}"

    def __str__(self) -> str:
        return f"NID_C {self.nid_c}, NID_BG {self.nid_bg}, N_PIG {self.n_pig}"


@lru_cache(maxsize=4096)
def _header(bits: str) -> dict[str, int]:
    return dict(decode(UserData(bits.ljust(_SHORT_BITS, "1"))).header)


def header_of(telegram: UserData) -> dict[str, int]:
    """Quicker than decoding the packets too."""
    return _header(telegram.bits[:_HEADER_BITS])


def address_of(telegram: UserData) -> Address | None:
    """`None` for a loop's message."""
    header = header_of(telegram)
    if "NID_BG" not in header:
        return None
    return Address(header["NID_C"], header["NID_BG"], header["N_PIG"])


def usual_address(telegrams: Iterable[UserData]) -> Address | None:
    """That of most of an output's telegrams. One that differs is for `check` to find."""
    counts = Counter(filter(None, map(address_of, telegrams)))
    return max(sorted(counts), key=counts.__getitem__, default=None)


def with_packets(telegram: UserData, packets: Iterable[str]) -> UserData:
    """A balise's header, followed by these packets' bits."""
    bits = telegram.bits
    return UserData("".join([bits[:_HEADER_BITS], *packets]).ljust(len(bits), "1"))


def fingerprint(telegram: UserData) -> str:
    """Short enough to compare by eye between a label, a certificate and the screen."""
    return hashlib.sha256(bytes(telegram)).hexdigest()[:8].upper()


def address_in_name(name: str) -> Address | None:
    """From a name that starts with NID_C_NID_BG_N_PIG, as in 429_00501_0."""
    match = _NAME.fullmatch(name)
    if not match or int(match[1]) >= 1 << 10 or int(match[2]) >= 1 << 14:
        return None
    return Address(*map(int, match.groups()))
