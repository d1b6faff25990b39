"""An LEU's service port on the bench link."""

import zlib

from leubench.base import RigError, fold, printable
from leubench.rig import LampPattern, LeuTable
from leubench_drivers._link import messages as link
from leubench_drivers._link.device import LinkDevice
from leubench_drivers._link.table import MAX_SIZE, build_table, parse_table


class LinkLeu(LinkDevice):
    ROLES = ("leu",)

    def firmware(self) -> str:
        return printable(self._identify().firmware)

    def sensed(self) -> LampPattern:
        inputs = self._ask(link.INPUTS).inputs
        if any(each.state not in ("off", "steady", "flashing") for each in inputs):
            raise RigError("the LEU reports an input in an unknown state")
        return LampPattern(
            frozenset(fold(each.name) for each in inputs if each.state == "steady"),
            frozenset(fold(each.name) for each in inputs if each.state == "flashing"),
        )

    def read_table(self) -> LeuTable | None:
        first = part = self._ask(link.TABLE_READ, offset=0)
        if first.size == 0:
            return None
        if first.size > MAX_SIZE:
            raise RigError(f"the LEU announces a table of {first.size} bytes, which is too large")
        image = bytearray(first.data)
        while part.data and len(image) < first.size:
            part = self._ask(link.TABLE_READ, offset=len(image))
            image += part.data
        if (len(image), zlib.crc32(image)) != (first.size, first.crc):
            raise RigError("the table does not match its checksum; it is damaged or has changed")
        try:
            return parse_table(bytes(image))
        except ValueError as error:
            raise RigError(f"the LEU's table cannot be read: {error}") from None

    def load_table(self, table: LeuTable) -> None:
        try:
            image = build_table(table)
        except ValueError as error:
            raise RigError(f"the table cannot be loaded: {error}") from None
        self._ask(link.TABLE_BEGIN, size=len(image))
        for offset in range(0, len(image), link.CHUNK):
            self._ask(link.TABLE_DATA, offset=offset, data=image[offset : offset + link.CHUNK])
        self._ask(link.TABLE_COMMIT, crc=zlib.crc32(image))
