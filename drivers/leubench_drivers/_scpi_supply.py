"""A bench power supply with the usual SCPI commands, such as Rigol's DP800 or Keysight's E36300."""

import time
from typing import Annotated, Self

from pydantic import Field, model_validator

from leubench.base import RigError, clock
from leubench_drivers._transports.scpi import Instrument, VisaSettings

_Positive = Annotated[float, Field(gt=0)]
_POLL_S = 0.05


class ScpiSupply:
    class Settings(VisaSettings):
        volts: _Positive
        max_volts: _Positive | None = None
        """No step may ask for more. By default 30 % above `volts`."""
        current_a: _Positive | None = None
        """The current limit. By default the supply's own setting stays."""
        channel: Annotated[int, Field(ge=1, le=16)] | None = None
        tolerance_v: _Positive = 0.25
        off_below_v: _Positive = 1.0
        ramp_s: Annotated[float, Field(ge=0, le=600)] = 5.0

        @model_validator(mode="after")
        def _within_limit(self) -> Self:
            if self.max_volts is not None and self.volts > self.max_volts:
                raise ValueError("`volts` is above `max_volts`")
            return self

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._supply = Instrument.shared(settings)

    def identity(self) -> str:
        return self._supply.identity()

    def nominal_volts(self) -> float:
        return self._settings.volts

    def switch(self, volts: float | None) -> None:
        settings = self._settings
        most = settings.max_volts or 1.3 * settings.volts
        if volts is not None and not 0 < volts <= most:
            raise RigError(f"{volts:g} V is refused, since `max_volts` is {most:g} V")
        with self._supply.lock:
            self._supply.write("*CLS")
            if settings.channel:
                # Checked on its own, or else the rest would go to whichever channel was selected.
                self._supply.write(f":INST:NSEL {settings.channel}")
                self._supply.check(f"selecting channel {settings.channel}")
            if volts is not None:
                if settings.current_a:
                    self._supply.write(f":SOUR:CURR {settings.current_a:g}")
                self._supply.write(f":SOUR:VOLT {volts:g}")
                self._supply.check(f"setting {volts:g} V")
            self._supply.write(":OUTP OFF" if volts is None else ":OUTP ON")
            self._supply.check("switching the output")
            self._await(volts)

    def _await(self, volts: float | None) -> None:
        allowed = self._settings.off_below_v if volts is None else self._settings.tolerance_v
        deadline = clock() + self._settings.ramp_s
        while abs((measured := self._supply.numbers(":MEAS:VOLT?", 1)[0]) - (volts or 0)) > allowed:
            if clock() >= deadline:
                wanted = "switched off" if volts is None else f"set to {volts:g} V"
                hint = "; check the current limit" if measured < (volts or 0) else ""
                raise RigError(f"the output is {wanted} but measures {measured:g} V{hint}")
            time.sleep(_POLL_S)

    def close(self) -> None:
        self._supply.release()
