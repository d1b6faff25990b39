"""What drivers implement. Every method raises `RigError` when the device or its link fails.

A driver is a class with a nested `Settings` model and a constructor that takes those settings and
opens the device. It is registered under the entry point group `leubench.drivers`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Protocol, runtime_checkable

from leubench.base import Schema
from leubench.evidence import Measurement
from leubench.project import LampPattern, LeuTable
from leubench.telegram import Shaped, UserData

Interface = Literal["c", "air", "loop"]


class Settings(Schema):
    """Base of a driver's settings: the keys of its entry in the rig file, as a pydantic model."""


@runtime_checkable
class Device(Protocol):
    def identity(self) -> str:
        """Ask the device what it is, for the record."""

    def close(self) -> None:
        """Release the port."""


@runtime_checkable
class Relays(Device, Protocol):
    """Switched outputs. The bench maps lamps to them, orders changes, flashes and compares."""

    def prepare(self, safe: Mapping[int, bool]) -> None:
        """Called once, first: these are the channels in use, each with its safe state."""

    def switches_at_once(self) -> bool:
        """Whether one `write` moves several channels at the same moment."""

    def write(self, states: Mapping[int, bool]) -> None:
        """Set these channels and leave all others as they are."""

    def read(self) -> Mapping[int, bool]:
        """Ask the device for the state of the channels in use. Never answer from memory."""


@dataclass(frozen=True)
class Reading:
    """What one look at an output saw."""

    telegrams: tuple[UserData, ...] = ()
    """The valid telegrams in order of appearance, direct repeats merged."""
    shaped: tuple[Shaped, ...] = ()
    """The same as they were on the wire, where the reader tells."""
    signal: bool = False
    """There is a data signal, with or without a valid telegram in it."""
    inverted: bool = False
    coverage: float = 1.0
    """The share of the observed time that the telegrams fill."""
    measurements: tuple[Measurement, ...] = ()
    plots: Callable[[], Any] | None = None
    """Makes the data for drawing the waveform, where there is one."""
    taken: tuple[float, float] | None = None
    """The earliest and the latest time, by `leubench.base.clock`, between which the samples were
    taken. Without it, that was at any time during `read`."""
    other_bits: int = 0
    """How many bits' worth of that time the telegrams do not fill."""


@runtime_checkable
class Reader(Device, Protocol):
    def interface(self) -> Interface:
        """Where it listens: on the LEU's cable, above the balise, or at a Euroloop."""

    def read(self) -> Reading:
        """What is sent after this call begins, never anything older.

        A silent output is an empty reading, not an error.
        """


@dataclass(frozen=True)
class Change:
    """The output began to send this telegram, or fell silent."""

    time_s: float
    """Since `start_watching` took effect, by the reader's clock."""
    telegram: UserData | None
    separating_bits: int | None = None
    """The run of equal bits before the telegram, where the reader can see it."""


@runtime_checkable
class Watcher(Reader, Protocol):
    """A reader that misses no telegram, and stamps each with its time."""

    def start_watching(self) -> None:
        """Forget all earlier changes and restart the clock."""

    def changes(self) -> Sequence[Change]:
        """Every change since `start_watching`, beginning with what was sent at that moment."""


@runtime_checkable
class Supply(Device, Protocol):
    """The LEU's power supply."""

    def nominal_volts(self) -> float:
        """The voltage of normal operation, from the rig file."""

    def switch(self, volts: float | None) -> None:
        """Return once the output is measured at this voltage; `None` switches it off."""


@runtime_checkable
class LeuPort(Device, Protocol):
    """An LEU's service port."""

    def firmware(self) -> str: ...

    def sensed(self) -> LampPattern:
        """The inputs as the LEU sees them now."""

    def read_table(self) -> LeuTable | None:
        """`None` where the LEU holds no table."""

    def load_table(self, table: LeuTable) -> None:
        """If this is cut short, the LEU keeps its old table or none, never a mixture."""


@dataclass(frozen=True)
class LoopStatus:
    key: int
    sending: bool


@runtime_checkable
class LoopModem(Reader, Protocol):
    """A Euroloop modem's service port. `read` gives the message that it is sending."""

    def status(self) -> LoopStatus: ...

    def load_key(self, key: int) -> None: ...


@dataclass(frozen=True)
class BaliseIdentity:
    kind: Literal["fixed", "transparent", "unknown"]
    model: str
    serial: str


@runtime_checkable
class Programmer(Reader, Protocol):
    """A balise programmer. Each `read` powers the balise anew and listens in the air gap."""

    def balise(self) -> BaliseIdentity | None:
        """The balise that lies on the programmer now, if any."""

    def program(self, telegram: UserData, serial: str) -> None:
        """Write to the balise with this serial number, and no other. Returning proves nothing."""
