"""Faults of the test equipment, which must never be blamed on the LEU.

A fault of the "rig" must end in ERROR. The bench can work around a weakness of the "scope".
"""

from leubench_stubs._faults.register import Inapplicable, Target, fault
from leubench_stubs._rig.lamp_boards import Entry
from leubench_stubs._scopes.common import Scope
from leubench_stubs._transports.server import Connection


def _stick(target: Target, on: bool) -> None:
    bank, index = target.equipment.site.lamps[
        target.equipment.site.relay_of(target.name, target.inputs(1)[0])
    ]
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


def _scope_entries(target: Target) -> list[Entry]:
    """In the rig file, for the channels of the first scope."""
    _scope(target)
    entries = [readers[0] for readers in target.equipment.rig["readers"].values()]
    return [entry for entry in entries if entry["resource"] == entries[0]["resource"]]


@fault("rig")
def probe_misplaced(target: Target) -> None:
    """A probe is on the cable where the rig file says the air gap, or the reverse."""
    entry = _scope_entries(target)[0]
    entry["interface"] = "air" if entry["interface"] == "c" else "c"


@fault("scope", argument="VOLTS")
def scope_range(target: Target) -> None:
    """The oscilloscope refuses a range above 40 V."""
    _scope(target).limit_range(target.number(40, 0.1, 1000))


@fault("scope", argument="RATIO")
def scope_lacks_ratio(target: Target) -> None:
    """The probes are 25:1, as the rig file says, and the oscilloscope stays at 10:1."""
    scope, ratio = _scope(target), target.number(25, 1, 1000)
    scope.fit_probes(ratio)
    scope.ratios = {10}
    for entry in _scope_entries(target):
        entry["probe"] = ratio


@fault("scope", argument="SECONDS")
def scope_late(target: Target) -> None:
    """The oscilloscope starts each capture 0 to 0.8 s late."""
    _scope(target).latest_s = target.number(0.8, 0, 4)


@fault("scope", argument="MS/S")
def scope_rate(target: Target) -> None:
    """The oscilloscope takes only 10 MS/s, which shows the bits but not their edges."""
    _scope(target).fastest = target.number(10, 0.1, 1000) * 1e6


@fault("rig")
def supply_overloaded(target: Target) -> None:
    """The supply runs into its current limit, and the voltage sags."""
    entry = target.equipment.rig["supply"]
    if not entry:
        raise Inapplicable("a project with an LEU")
    target.equipment.supply.load_ohm = 2.0
    entry["ramp_s"] = 0.1
