"""An SCPI switch unit with 20-channel actuator cards: 101 is the first relay in slot 1."""

import re
from collections.abc import Sequence

from leubench_stubs._relays.contacts import RelayBank
from leubench_stubs._transports.scpi import ScpiError, ScpiInstrument

CARD_SIZE = 20


class SwitchUnit(ScpiInstrument):
    def __init__(self, cards: Sequence[RelayBank]) -> None:
        super().__init__("leubench,simulated switch unit,0,1.0")
        self._relays = {
            100 * slot + index + 1: (card, index)
            for slot, card in enumerate(cards, 1)
            for index in range(len(card.states))
        }
        self.on(":ROUTe:CLOSe", lambda channels: self._move(channels, True))
        self.on(":ROUTe:OPEN", lambda channels: self._move(channels, False))
        self.on(":ROUTe:CLOSe?", lambda channels: self._are(channels, True))
        self.on(":ROUTe:OPEN?", lambda channels: self._are(channels, False))
        self.on(":ROUTe:DONE?", lambda: "1")

    def _named(self, text: str) -> list[tuple[RelayBank, int]]:
        match = re.fullmatch(r"\(@([\d,: ]+)\)", text)
        if not match:
            raise ScpiError(-102, "Syntax error")
        channels: list[int] = []
        for span in match[1].split(","):
            first, last = int(span.partition(":")[0]), int(span.rpartition(":")[2])
            if first not in self._relays or last not in self._relays:
                raise ScpiError(112, "Channel list: channel number out of range")
            channels += (channel for channel in self._relays if first <= channel <= last)
        return [self._relays[channel] for channel in channels]

    def _move(self, text: str, closed: bool) -> None:
        for card, index in self._named(text):
            card.set({index: closed})

    def _are(self, text: str, closed: bool) -> str:
        return ",".join(f"{card.states[index] == closed:d}" for card, index in self._named(text))
