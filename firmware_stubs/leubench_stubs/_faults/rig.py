"""Faults of the test equipment. Each must end in ERROR, never in a verdict on the LEU."""

from leubench_stubs._faults.register import Inapplicable, Target, fault
from leubench_stubs._scopes.common import Scope
from leubench_stubs._transports.server import Connection


def _stick(target: Target, on: bool) -> None:
    bank, index = target.equipment.site.lamps[target.inputs(1)[0]]
    bank.stuck[index] = on
    bank.set({})


def _scope(target: Target) -> Scope:
    for scope in target.equipment.scopes:
        return scope
    raise Inapplicable("a rig with an oscilloscope")


@fault("rig", argument="LAMP")
def stuck_relay(target: Target) -> None:
    """A lamp's relay does not pull in."""
    _stick(target, False)


@fault("rig", argument="LAMP")
def welded_relay(target: Target) -> None:
    """A lamp's relay does not let go."""
    _stick(target, True)


class _GoesDeaf:
    def __init__(self, board: Connection) -> None:
        self._board = board
        self._requests = 0

    def feed(self, data: bytes) -> bytes:
        self._requests += bool(data)
        return self._board.feed(data) if self._requests < 12 else b""


@fault("rig")
def board_dies(target: Target) -> None:
    """The lamp board stops answering during the run."""
    target.equipment.lamp_line = _GoesDeaf
    target.equipment.shorten_timeouts()


@fault("rig")
def scope_disconnects(target: Target) -> None:
    """The oscilloscope drops its connection in the middle of its second waveform."""
    _scope(target).trouble = "drops"
    target.equipment.shorten_timeouts()


@fault("rig")
def scope_stale(target: Target) -> None:
    """The oscilloscope refuses to acquire again, and still offers its first waveform."""
    _scope(target).trouble = "refuses"
    target.equipment.shorten_timeouts()


@fault("rig")
def scope_frozen(target: Target) -> None:
    """The oscilloscope says that it has acquired, and gives the same samples again."""
    _scope(target).trouble = "frozen"


@fault("rig")
def scope_too_slow(target: Target) -> None:
    """The oscilloscope's memory is too small to resolve the bits."""
    _scope(target).trouble = "shallow"


@fault("rig")
def supply_overloaded(target: Target) -> None:
    """The supply runs into its current limit, and the voltage sags."""
    entry = target.equipment.rig["supply"]
    if not entry:
        raise Inapplicable("a project with an LEU")
    target.equipment.supply.load_ohm = 2.0
    entry["ramp_s"] = 0.1
