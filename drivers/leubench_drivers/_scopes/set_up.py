"""Setting up a scope. A setting is sent when it changes, and counts as the scope reports it."""

import math
from weakref import WeakKeyDictionary

from leubench.base import RigError, printable, quote
from leubench_drivers._transports.scpi import Instrument

DIVISIONS = 8
_VOLTS_PER_DIVISION = [step * 10.0**power for power in range(-3, 4) for step in (1, 2, 5)]
_UNKNOWN_COMMAND = "-113"

_SENT: WeakKeyDictionary[Instrument, dict[str, str]] = WeakKeyDictionary()
"""By header. The channels of one scope have a driver each, and share its time base."""


class SetUp:
    def __init__(self, scope: Instrument, channel: str) -> None:
        self._scope, self._channel = scope, channel
        self._sent = _SENT.setdefault(scope, {})
        self._accepted: list[float] = []

    def forget(self) -> None:
        """The scope may have been restarted, or somebody has turned a knob."""
        self._sent.clear()

    def _is_new(self, header: str, value: str) -> bool:
        known, self._sent[header] = self._sent.get(header), value
        return known != value

    def _refusals(self, header: str, value: str) -> list[str]:
        self._scope.errors()  # Older ones are not this setting's.
        self._scope.write(f"{header} {value}")
        return self._scope.errors()

    def wish(self, header: str, value: str) -> None:
        """For a setting that each waveform's preamble reports, and that is used as it is there."""
        if self._is_new(header, value):
            self._refusals(header, value)

    def require(self, header: str, value: str) -> None:
        """For a mode that spoils the samples if it is wrong. A model may lack the choice."""
        if not self._is_new(header, value):
            return
        if any(not each.startswith(_UNKNOWN_COMMAND) for each in self._refusals(header, value)):
            actual = self._scope.query(f"{header}?")
            if not actual.upper().startswith(value):
                raise RigError(
                    f"the scope refuses {header} {value}, and stays at {quote(printable(actual))}"
                )

    def probe(self, ratio: float | None) -> float:
        """Gives the factor by which the scope's volts fall short, where it lacks this ratio."""
        header = f":{self._channel}:PROB"
        if ratio and self._is_new(header, f"{ratio:g}"):
            self._refusals(header, f"{ratio:g}")
            (actual,) = self._scope.numbers(f"{header}?", 1)
            if actual <= 0:
                raise self._scope.unexpected(f"{header}?", f"{actual:g}")
            self._sent[f"{header}?"] = repr(actual)
            for scaled in ("RANG", "SCAL"):
                self._sent.pop(f":{self._channel}:{scaled}", None)
        return ratio / float(self._sent[f"{header}?"]) if ratio else 1.0

    def vertical(self, name: str, volts: float, divisions: int) -> None:
        """The full range, by a command that names so many divisions, or the nearest one taken."""
        header, wanted = f":{self._channel}:{name}", volts / DIVISIONS
        if self._is_new(header, f"{wanted:g}"):
            others = [*self._accepted, *_VOLTS_PER_DIVISION]
            for each in [wanted, *sorted(others, key=lambda x: abs(math.log(x / wanted)))]:
                if not self._refusals(header, f"{each * divisions:g}"):
                    self._accepted = [each]
                    break
