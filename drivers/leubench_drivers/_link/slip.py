"""Packets in a byte stream, framed as in RFC 1055. An end mark on both sides cuts off any junk."""

from leubench_drivers._link.messages import MAX_PACKET

_END, _ESC = b"\xc0", b"\xdb"


def frame(packet: bytes) -> bytes:
    return _END + packet.replace(_ESC, b"\xdb\xdd").replace(_END, b"\xdb\xdc") + _END


class Deframer:
    def __init__(self) -> None:
        self._rest = b""

    def feed(self, data: bytes) -> list[bytes]:
        """What lies between end marks. Only its checksum tells whether it is a packet."""
        *frames, rest = (self._rest + data).split(_END)
        self._rest = rest[: 2 * MAX_PACKET + 1]
        return [f.replace(b"\xdb\xdc", _END).replace(b"\xdb\xdd", _ESC) for f in frames if f]
