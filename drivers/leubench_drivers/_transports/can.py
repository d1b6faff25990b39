"""A CAN bus through python-can, shared by every driver on it."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress

import can
from can.util import cast_from_string

from leubench.base import RigError, choices, clock, quote
from leubench_drivers._transports.can_settings import BusSettings
from leubench_drivers._transports.pool import Pool
from leubench_drivers._transports.serial import explain_open

Listener = Callable[[int, bytes], None]
_POLL_S = 0.05
_FULL_BUFFER_S = 0.01

for _library in ("can", "canopen", "isotp"):  # or else they print what our errors say better
    logging.getLogger(_library).addHandler(logging.NullHandler())


class CanBus:
    def __init__(self, name: str, settings: BusSettings) -> None:
        self.name, self._settings = name, settings
        self._listeners: list[tuple[int, bool, Listener]] = []
        self._lock = threading.RLock()
        self._bus: can.BusABC | None = None
        self._lost = ""
        self._connected()

    @staticmethod
    def shared(name: str, settings: BusSettings) -> "CanBus":
        terms = settings.model_dump(include={"bitrate", "bus_options"})
        return _BUSES.take(name, lambda: CanBus(name, settings), terms)

    def release(self, listener: Listener) -> None:
        self._listeners = [entry for entry in self._listeners if entry[2] != listener]
        _BUSES.give_back(self.name)

    def listen(self, identifier: int, listener: Listener) -> None:
        """The listener is called from another thread."""
        self._listeners = [*self._listeners, (identifier, identifier > 0x7FF, listener)]

    def _connected(self) -> can.BusABC:
        """Opens anew after a failure, so that a replugged adapter can still make the lamps safe."""
        if self._lost:
            self.close()
        if self._bus is None:
            self._bus, self._lost = _open(self.name, self._settings), ""
            self._receiver = threading.Thread(target=self._receive, args=(self._bus,), daemon=True)
            self._receiver.start()
        return self._bus

    def send(self, identifier: int, data: bytes, patience_s: float) -> None:
        """A full transmit buffer fails at once, whatever the timeout, so it is tried again."""
        frame = can.Message(arbitration_id=identifier, is_extended_id=identifier > 0x7FF, data=data)
        deadline = clock() + patience_s
        while True:
            try:
                with self._lock:
                    return self._connected().send(frame)
            except (can.CanError, OSError) as error:
                if clock() >= deadline:
                    raise RigError(
                        f"cannot send on {self.name}: {error}; if no node acknowledges, "
                        "check power, cable, termination and bit rate"
                    ) from None
            time.sleep(_FULL_BUFFER_S)

    def _receive(self, bus: can.BusABC) -> None:
        while self._bus is bus:
            try:
                frame = bus.recv(_POLL_S)
            except Exception as error:  # each back end has its own
                if not isinstance(error.__cause__ or error, ValueError | IndexError):
                    self._lost = str(error.__cause__ or error) or type(error).__name__
                    return
                # Junk from a serial adapter. slcan would trip over the same bytes for ever.
                if isinstance(error.__cause__, UnicodeError) and hasattr(bus, "flush"):
                    with suppress(Exception):
                        bus.flush()
                continue
            if frame and not frame.is_error_frame and not frame.is_remote_frame:
                for identifier, extended, listener in self._listeners:
                    if (identifier, extended) == (frame.arbitration_id, frame.is_extended_id):
                        listener(identifier, bytes(frame.data))

    def no_reply(self, who: str) -> RigError:
        if self._lost:
            return RigError(f"lost the connection to {self.name}: {self._lost}")
        return RigError(
            f"no valid reply from {who} on {self.name} at {self._settings.bitrate} bit/s; "
            "check power, cable, termination, address and bit rate"
        )

    def close(self) -> None:
        with self._lock:
            bus, self._bus = self._bus, None
            if bus is not None:
                self._receiver.join(5)
                with suppress(Exception):  # it may be broken already
                    bus.shutdown()


_BUSES: Pool[CanBus] = Pool()


def _open(name: str, settings: BusSettings) -> can.BusABC:
    interface, _, channel = name.partition(":")
    if interface not in can.VALID_INTERFACES:
        hint = choices(interface, sorted(can.VALID_INTERFACES))
        raise RigError(f"python-can has no interface {quote(interface)}; {hint}")
    options = {"channel": channel, **settings.bus_options}
    try:
        return can.Bus(
            interface=interface,
            bitrate=settings.bitrate,
            ignore_config=True,
            **{key: cast_from_string(value) for key, value in options.items()},  # type: ignore[arg-type]
        )
    except Exception as error:  # each back end has its own
        cause = error.__cause__ if isinstance(error.__cause__, OSError) else error
        raise RigError(f"cannot open {name}: {explain_open(cause)}") from None
