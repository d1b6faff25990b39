"""An emulated balise programmer, and the place in front of it where a balise lies."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from leubench_drivers import Status, shaped_telegram, unpack_bits
from leubench_drivers import link_messages as link
from leubench_stubs._link.line import Fields, Refusal
from leubench_stubs._link.reader import Reader
from leubench_stubs._trackside.senders import Balise, Source, Timeline
from leubench_stubs._trackside.voltages import Electrical


def _write(balise: Balise, shaped: str) -> None:
    balise.memory = shaped


@dataclass(eq=False)
class Workplace(Source):
    """Shared by the programmer and the separate reader. A fault replaces any of its fields."""

    balise: Balise | None
    write: Callable[[Balise, str], None] = _write
    """Puts shaped bits into the balise. It may raise `Refusal` or `HangUp`."""
    powered_up: Callable[[], None] = lambda: None
    """Called before each reading, by either device."""
    unpack: Callable[[Balise], Balise | None] = lambda balise: balise
    """What lies there once a new, blank balise has been taken from its box."""
    electrical: Electrical = field(default_factory=Electrical)

    def power_up(self) -> None:
        self.powered_up()

    def timeline(self, since: float) -> Timeline:
        return self.balise.timeline(since) if self.balise else [(since, None)]


class Programmer(Reader):
    def __init__(self, workplace: Workplace, serial: str) -> None:
        super().__init__(workplace, "air", serial, "programmer")
        self.workplace = workplace
        self.on(link.BALISE, self._balise)
        self.on(link.PROGRAM, self._program)

    def _balise(self, _: Any) -> Fields:
        balise = self.workplace.balise
        if balise is None:
            return {"present": False, "balise": None}
        found = {"kind": balise.kind, "model": "simulated balise", "serial": balise.serial}
        return {"present": True, "balise": found}

    def _program(self, request: Any) -> None:
        balise = self.workplace.balise
        if balise is None:
            raise Refusal(Status.NO_BALISE)
        if balise.serial != request.serial:
            raise Refusal(Status.OTHER_BALISE, balise.serial)
        try:
            shaped_telegram(request.telegram)
        except ValueError as error:
            raise Refusal(Status.BAD_REQUEST, str(error)) from None
        self.workplace.write(balise, unpack_bits(request.telegram))
