"""A CANopen digital output module (CiA 401). Channel 0 is bit 0 of object 0x6200:01."""

from collections.abc import Mapping
from contextlib import suppress

from leubench.base import RigError, printable
from leubench_drivers._transports.canopen import Aborted, NodeSettings, RemoteNode

_DEVICE_TYPE, _NAME, _IDENTITY, _PDO, _PDO_MAP = 0x1000, 0x1008, 0x1018, 0x1400, 0x1600
_OUTPUTS, _POLARITY, _ERROR_MODE, _ERROR_VALUE, _FILTER = 0x6200, 0x6202, 0x6206, 0x6207, 0x6208
_PROFILE = 401
_MAX_CHANNEL = 254 * 8 - 1


def _by_byte(states: Mapping[int, bool]) -> dict[int, tuple[int, int]]:
    """For each subindex: the bits that are meant, and their values."""
    found: dict[int, tuple[int, int]] = {}
    for channel, on in states.items():
        mask, bits = found.get(channel // 8 + 1, (0, 0))
        found[channel // 8 + 1] = (mask | 1 << channel % 8, bits | on << channel % 8)
    return found


class CanopenOutputs:
    class Settings(NodeSettings):
        pdo: bool = True
        """Write with the first receive PDO, which moves all outputs at once. Otherwise by SDO."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._node = RemoteNode(settings)
        self._safe: Mapping[int, bool] = {}
        self._pdo_id = 0
        self._pdo_bytes: list[int] = []

    def identity(self) -> str:
        if (profile := self._node.number(_DEVICE_TYPE, 0, 2)) != _PROFILE:
            raise RigError(f"node {self._settings.node} has device profile {profile}, not CiA 401")
        parts = [f"CANopen node {self._settings.node}"]
        with suppress(Aborted):
            parts.append(printable(self._node.text(_NAME)))
        with suppress(Aborted):
            for sub, name in ((1, "vendor"), (2, "product"), (4, "serial number")):
                parts.append(f"{name} 0x{self._node.number(_IDENTITY, sub, 4):08X}")
        return ", ".join(parts)

    def prepare(self, safe: Mapping[int, bool]) -> None:
        self.identity()
        count = min(8 * self._node.number(_OUTPUTS, 0, 1), _MAX_CHANNEL + 1)
        if max(safe) >= count:
            raise RigError(f"there is no output {max(safe)}; they go from 0 to {count - 1}")
        self._safe = safe
        if self._settings.pdo:
            self._find_pdo()
        for sub, (mask, bits) in _by_byte(safe).items():
            # An inverted or masked output would not be what it reads back as.
            for index, sound, flaw in ((_POLARITY, 0, "inverts"), (_FILTER, mask, "masks")):
                with suppress(Aborted):
                    if self._node.number(index, sub, 1) & mask != sound:
                        raise RigError(f"object 0x{index:04X}:{sub:02X} {flaw} a channel in use")
            self._node.configure(_ERROR_VALUE, sub, 1, self._merged(_ERROR_VALUE, sub, mask, bits))
            self._node.configure(_ERROR_MODE, sub, 1, self._merged(_ERROR_MODE, sub, mask, mask))
        if not self._node.supervise():
            with suppress(Aborted):  # Starting must not bring back an earlier host's aspect.
                self._write_by_sdo(safe)
        self._node.start()

    def _find_pdo(self) -> None:
        with suppress(Aborted):
            count = min(self._node.number(_PDO_MAP, 0, 1), 8)
            mapped = [self._node.number(_PDO_MAP, sub, 4) for sub in range(1, count + 1)]
            self._pdo_bytes = [entry >> 8 & 0xFF for entry in mapped]
            self._pdo_id = self._node.number(_PDO, 1, 4) & ~(1 << 30)
            if (
                0 < self._pdo_id <= 0x7FF
                and all(entry & 0xFFFF00FF == _OUTPUTS << 16 | 8 for entry in mapped)
                and set(_by_byte(self._safe)) <= set(self._pdo_bytes)
            ):
                return
        raise RigError("the first receive PDO does not carry these outputs; set `pdo: false`")

    def switches_at_once(self) -> bool:
        return self._settings.pdo or len(_by_byte(self._safe)) == 1

    def _merged(self, index: int, sub: int, mask: int, bits: int) -> int:
        return self._node.number(index, sub, 1) & ~mask | bits

    def _write_by_sdo(self, states: Mapping[int, bool]) -> None:
        for sub, change in _by_byte(states).items():
            self._node.store(_OUTPUTS, sub, 1, self._merged(_OUTPUTS, sub, *change))

    def write(self, states: Mapping[int, bool]) -> None:
        if not self._settings.pdo:
            return self._write_by_sdo(states)
        changes = _by_byte(states)
        data = [self._merged(_OUTPUTS, sub, *changes.get(sub, (0, 0))) for sub in self._pdo_bytes]
        return self._node.send_message(self._pdo_id, bytes(data))

    def read(self) -> Mapping[int, bool]:
        values = {sub: self._node.number(_OUTPUTS, sub, 1) for sub in _by_byte(self._safe)}
        self._node.check_health()
        return {
            channel: bool(values[channel // 8 + 1] >> channel % 8 & 1) for channel in self._safe
        }

    def close(self) -> None:
        self._node.close()
