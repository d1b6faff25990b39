"""Faults of an output's signal, of balises and of Euroloops."""

from typing import TypeVar

from leubench.telegram import parse
from leubench_stubs._faults.leu import flipped
from leubench_stubs._faults.register import Inapplicable, Target, fault
from leubench_stubs._trackside.senders import Balise, Cable, Modem, shaped

_End = TypeVar("_End", Balise, Modem)


def _cable(target: Target) -> Cable:
    return target.equipment.site.cables[target.leu.name, next(iter(target.planned.outputs))]


def _end(target: Target, kind: type[_End], needs: str) -> _End:
    for output in target.planned.outputs:
        end = target.equipment.site.ends[target.name, output]
        if isinstance(end, kind) and getattr(end, "memory", True):
            return end
    raise Inapplicable(needs)


def _balise(target: Target) -> Balise:
    return _end(target, Balise, "a transparent balise with a default telegram")


def _modem(target: Target) -> Modem:
    return _end(target, Modem, "a Euroloop")


def _fixed(target: Target) -> Balise:
    for balise in target.equipment.site.fixed.values():
        return balise
    raise Inapplicable("a fixed balise")


def _spoil(balise: Balise, position: int | None = None) -> None:
    balise.memory = shaped(flipped(parse(balise.memory or ""), position))


@fault("signal")
def silent_output(target: Target) -> None:
    """An output sends nothing."""
    _cable(target).dead = True


@fault("signal")
def garbled_output(target: Target) -> None:
    """One bit in fifty is wrong on the cable."""
    _cable(target).electrical.bit_error_rate = 0.02


@fault("signal")
def low_level(target: Target) -> None:
    """C1 has 11 V peak to peak."""
    _cable(target).electrical.c1_vpp = 11.0


@fault("signal")
def wrong_rate(target: Target) -> None:
    """The bit rate is 600 ppm high."""
    _cable(target).electrical.rate_ppm = 600.0


@fault("signal")
def wrong_c6(target: Target) -> None:
    """The C6 sine has 9.3 kHz."""
    _cable(target).electrical.c6_hz = 9300.0


@fault("balise", "cut-off")
def broken_cable(target: Target) -> None:
    """A balise's cable is broken, so it sends its default telegram."""
    _balise(target).broken = True


@fault("balise", "cut-off")
def wrong_default(target: Target) -> None:
    """One bit of a default telegram is wrong."""
    _spoil(_balise(target))


@fault("balise", "cut-off")
def no_default(target: Target) -> None:
    """A transparent balise was never programmed."""
    _balise(target).memory = None


@fault("balise", "groups")
def wrong_fixed_balise(target: Target) -> None:
    """A fixed balise belongs to another group."""
    _spoil(_fixed(target), 40)


@fault("balise", "groups")
def dead_fixed_balise(target: Target) -> None:
    """A fixed balise does not answer."""
    _fixed(target).memory = None


@fault("loop", "loops")
def wrong_loop_key(target: Target) -> None:
    """A modem uses another key than the announced one."""
    modem = _modem(target)
    modem.key = (modem.key + 1) % 15


@fault("loop", "cut-off")
def loop_keeps_sending(target: Target) -> None:
    """A modem goes on sending when its LEU is gone."""
    modem = _modem(target)
    modem.stale = shaped(next(iter(target.table.rows.values()))[modem.cable.output])
