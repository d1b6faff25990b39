"""An emulated LEU's service port. It is dead while the LEU has no power."""

import zlib
from collections.abc import Callable
from typing import Any

from leubench.rig import LeuTable
from leubench_drivers import MAX_SIZE, Packet, Status, build_table, parse_table
from leubench_drivers import link_messages as link
from leubench_stubs._link.line import Fields, Refusal, Unit
from leubench_stubs._trackside.leu import Leu


class ServicePort(Unit):
    def __init__(self, leu: Leu, serial: str) -> None:
        super().__init__("leu", "none", "leubench simulated LEU", serial)
        self.leu = leu
        self.store: Callable[[LeuTable], None] = lambda table: setattr(leu, "table", table)
        """What a commit does with a complete, sound table. A fault may replace it."""
        self._staged: bytearray | None = None
        self._size = 0
        self._image: tuple[LeuTable | None, bytes] = (None, b"")
        self.on(link.INPUTS, self._inputs)
        self.on(link.TABLE_READ, self._read)
        self.on(link.TABLE_BEGIN, self._begin)
        self.on(link.TABLE_DATA, self._data)
        self.on(link.TABLE_COMMIT, self._commit)

    def firmware(self) -> str:
        return self.leu.firmware.version

    def answer(self, request: Packet) -> Packet | None:
        if self.leu.running:
            return super().answer(request)
        self._staged = None
        return None

    def _inputs(self, _: Any) -> Fields:
        seen = self.leu.sensed()
        states = dict.fromkeys(seen.steady, "steady") | dict.fromkeys(seen.flashing, "flashing")
        names = self.leu.terminals[0]
        return {"inputs": [{"name": name, "state": states.get(name, "off")} for name in names]}

    def _read(self, request: Any) -> Fields:
        table = self.leu.table
        if table is not self._image[0]:
            try:
                self._image = (table, build_table(table) if table else b"")
            except ValueError as error:
                raise Refusal(Status.FAILED, str(error)) from None
        image = self._image[1]
        data = image[request.offset : request.offset + link.CHUNK]
        return {"size": len(image), "crc": zlib.crc32(image), "data": data}

    def _begin(self, request: Any) -> None:
        self._staged = None
        if request.size > MAX_SIZE:
            raise Refusal(Status.NO_ROOM)
        self._staged, self._size = bytearray(), request.size

    def _data(self, request: Any) -> None:
        if self._staged is None or request.offset != len(self._staged):
            raise Refusal(Status.WRONG_STATE)
        if request.offset + len(request.data) > self._size:
            raise Refusal(Status.BAD_REQUEST)
        self._staged += request.data

    def _commit(self, request: Any) -> None:
        image, self._staged = self._staged, None
        if image is None:
            raise Refusal(Status.WRONG_STATE)
        if (len(image), zlib.crc32(image)) != (self._size, request.crc):
            raise Refusal(Status.BAD_CHECKSUM)
        try:
            table = parse_table(bytes(image))
        except ValueError as error:
            raise Refusal(Status.BAD_REQUEST, str(error)) from None
        inputs, outputs = self.leu.terminals
        if len(table.inputs) > len(inputs) or len(table.outputs) > len(outputs):
            raise Refusal(Status.NO_ROOM, f"{len(inputs)} inputs and {len(outputs)} outputs")
        self.store(table)
