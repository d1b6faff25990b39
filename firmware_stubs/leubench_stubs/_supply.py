"""An SCPI power supply with three channels. The load hangs on the first."""

from collections.abc import Callable
from dataclasses import dataclass

from leubench_stubs._transports.scpi import ScpiError, ScpiInstrument, switch

_MAX_VOLTS = 250.0


@dataclass
class _Output:
    volts: float = 0.0
    limit_a: float = 1.0
    on: bool = False


class Supply(ScpiInstrument):
    def __init__(self, volts: float, power: Callable[[float], None]) -> None:
        """It begins switched on at `volts`, as someone left it."""
        super().__init__("leubench,simulated power supply,0,1.0")
        self.load_ohm = 120.0
        self.outputs = [_Output(volts, on=True), _Output(), _Output()]
        self._selected = self.outputs[0]
        self._power = power
        self.on(":INSTrument:NSELect", self._select)
        self.on("[:SOURce]:VOLTage", lambda volts: self._set("volts", float(volts), _MAX_VOLTS))
        self.on("[:SOURce]:CURRent", lambda limit: self._set("limit_a", float(limit), 5))
        self.on(":OUTPut[:STATe]", lambda on: self._set("on", switch(on), 1))
        self.on(":OUTPut[:STATe]?", lambda: f"{self._selected.on:d}")
        self.on(":MEASure:VOLTage[:DC]?", lambda: f"{self._measure(self._selected):+.6E}")

    def _select(self, number: str) -> None:
        if not 1 <= int(number) <= len(self.outputs):
            raise ScpiError
        self._selected = self.outputs[int(number) - 1]

    def _set(self, name: str, value: float, most: float) -> None:
        if not 0 <= value <= most:
            raise ScpiError
        setattr(self._selected, name, value)
        self._power(self._measure(self.outputs[0]))

    def _measure(self, output: _Output) -> float:
        return min(output.volts, output.limit_a * self.load_ohm) if output.on else 0.0
