"""Numato Lab USB relay modules. They echo each command, and end the reply with a prompt."""

import re
from collections.abc import Mapping
from typing import Annotated

from pydantic import Field

from leubench.base import RigError
from leubench_drivers._transports.request_reply import Dialogue
from leubench_drivers._transports.serial import Baudrate, SerialSettings

_NUMBERS = "0123456789ABCDEFGHIJKLMNOPQRSTUV"


class Numato:
    class Settings(SerialSettings):
        baudrate: Baudrate = 19200
        relays: Annotated[int, Field(ge=1, le=len(_NUMBERS))] = 8
        single_writes: bool = False
        """One relay to a command, for firmware without `relay writeall` and `relay readall`."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._digits = (settings.relays + 7) // 8 * 2
        self._channels: list[int] = []
        self._dialogue = Dialogue(settings)

    def _ask(self, command: str, answer: str = "") -> str:
        """There is no checksum, so a reply counts only in exactly the expected form."""
        form = re.compile(rf"{command}[\r\n]+({answer})\s*>".encode())

        def find(data: bytes) -> bytes | None:
            return match[1] if (match := form.search(data)) else None

        request = f"{command}\r".encode()
        return self._dialogue.ask("the Numato board", request, request, find).decode()

    def identity(self) -> str:
        version = self._ask("ver", "[ -=?-~]+")
        name = self._ask("id get", "[ -=?-~]*")
        return f"Numato relay module, firmware {version}, id {name or 'not set'}"

    def prepare(self, safe: Mapping[int, bool]) -> None:
        if max(safe) >= self._settings.relays:
            raise RigError(
                f"there is no relay {max(safe)}; with `relays: {self._settings.relays}` "
                f"they go from 0 to {self._settings.relays - 1}"
            )
        self._channels = list(safe)

    def switches_at_once(self) -> bool:
        return not self._settings.single_writes

    def write(self, states: Mapping[int, bool]) -> None:
        if self._settings.single_writes:
            for channel, on in states.items():
                self._ask(f"relay {'on' if on else 'off'} {_NUMBERS[channel]}")
            return
        bits = self._read_all()
        for channel, on in states.items():
            bits = bits & ~(1 << channel) | on << channel
        self._ask(f"relay writeall {bits:0{self._digits}x}")

    def read(self) -> Mapping[int, bool]:
        if self._settings.single_writes:
            return {
                channel: self._ask(f"relay read {_NUMBERS[channel]}", "on|off") == "on"
                for channel in self._channels
            }
        bits = self._read_all()
        return {channel: bool(bits >> channel & 1) for channel in self._channels}

    def _read_all(self) -> int:
        digits = self._ask("relay readall", "[0-9A-Fa-f]*")
        if len(digits) != self._digits:
            raise RigError(
                f"`relay readall` gives {len(digits)} digits, not {self._digits}; "
                "check `relays`, or set `single_writes: true`"
            )
        return int(digits, 16)

    def close(self) -> None:
        self._dialogue.close()
