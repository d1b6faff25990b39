"""A Numato Lab USB relay module: it echoes what is typed, and prompts with ">"."""

import re

from leubench_stubs._relays.contacts import RelayBank


class NumatoBoard:
    def __init__(self, bank: RelayBank) -> None:
        self._bank = bank
        self._digits = (len(bank.states) + 7) // 8 * 2
        self._typed = b""

    def feed(self, data: bytes) -> bytes:
        *ends, rest = data.split(b"\r")
        sent = b""
        for end in ends:
            answer = self._execute((self._typed + end).decode("latin-1"))
            sent += end + b"\n\r" + (f"{answer}\n\r".encode() if answer else b"") + b">"
            self._typed = b""
        self._typed = (self._typed + rest)[-256:]
        return sent + rest

    def _execute(self, command: str) -> str | None:
        """An unknown command gets only the prompt."""
        states = self._bank.states
        if command == "relay readall":
            return f"{sum(on << index for index, on in enumerate(states)):0{self._digits}X}"
        if match := re.fullmatch(f"relay writeall ([0-9a-f]{{{self._digits}}})", command):
            bits = int(match[1], 16)
            self._bank.set({index: bool(bits >> index & 1) for index in range(len(states))})
        match = re.fullmatch("relay (on|off|read) ([0-9A-V])", command)
        if match and (index := int(match[2], 32)) < len(states):
            if match[1] == "read":
                return "on" if states[index] else "off"
            self._bank.set({index: match[1] == "on"})
        return {"ver": "simulated", "id get": "00000000"}.get(command)
