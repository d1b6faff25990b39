"""A balise programmer on the bench link."""

from typing import Literal

from leubench.base import RigError, quote
from leubench.rig import BaliseIdentity
from leubench.telegram import UserData, shape
from leubench_drivers._link.messages import BALISE, PROGRAM, pack_bits
from leubench_drivers._link.reader import LinkReader

_KINDS: dict[str, Literal["fixed", "transparent"]] = {
    "fixed": "fixed",
    "transparent": "transparent",
}


class LinkProgrammer(LinkReader):
    ROLES = ("programmer",)

    def interface(self) -> Literal["air"]:
        if super().interface() != "air":
            raise RigError("the programmer does not read through the air gap")
        return "air"

    def balise(self) -> BaliseIdentity | None:
        found = self._ask(BALISE).balise
        if found is None:
            return None
        if not found.serial.strip():
            raise RigError("the programmer gives no serial number for the balise")
        return BaliseIdentity(_KINDS.get(found.kind, "unknown"), found.model, found.serial)

    def program(self, telegram: UserData, serial: str) -> None:
        if not 0 < len(serial.encode()) < 256:
            raise RigError(f"{quote(serial)} cannot be a serial number")
        self._ask(PROGRAM, serial=serial, telegram=pack_bits(shape(telegram).bits))
