"""Faults of an output's signal, of balises and of Euroloops."""

from typing import TypeVar

from leubench.project import DEFAULT
from leubench.telegram import parse
from leubench_stubs._faults.leu import flipped
from leubench_stubs._faults.register import Inapplicable, Target, fault
from leubench_stubs._trackside.senders import Balise, Cable, Modem, shaped

_End = TypeVar("_End", Balise, Modem)


def _cable(target: Target) -> Cable:
    return target.equipment.site.cables[target.leu.name, next(iter(target.planned.outputs))]


def _end(target: Target, kind: type[_End], needs: str) -> _End:
    for output, planned in target.planned.outputs.items():
        end = target.equipment.site.ends[target.name, output]
        if isinstance(end, kind) and (kind is Modem or DEFAULT in planned.telegrams):
            return end
    raise Inapplicable(needs)


def _balise(target: Target) -> Balise:
    return _end(target, Balise, "a transparent balise with a default telegram")


def _up_link(target: Target) -> Balise:
    ends = (target.equipment.site.ends[target.name, output] for output in target.planned.outputs)
    for end in ends:
        if isinstance(end, Balise):
            return end
    raise Inapplicable("a transparent balise")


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
def bit_error(target: Target) -> None:
    """One bit in each capture is wrong, on the cable and in the air gap."""
    output = target.name, next(iter(target.planned.outputs))
    _cable(target).electrical.wrong_bits = 1
    target.equipment.site.ends[output].electrical.wrong_bits = 1


@fault("signal", argument="FACTOR")
def low_level(target: Target) -> None:
    """C1 has 0.69 of its level, which is 11 V peak to peak."""
    _cable(target).electrical.c1_vpp *= target.number(11 / 16, 0, 1)


@fault("signal", argument="FACTOR")
def high_level(target: Target) -> None:
    """C1 and C6 have twice their levels."""
    electrical, factor = _cable(target).electrical, target.number(2, 1, 100)
    electrical.c1_vpp *= factor
    electrical.c6_vpp *= factor


@fault("signal", argument="DB")
def cable_loss(target: Target) -> None:
    """The cable loses 18 dB at the bit rate."""
    _cable(target).electrical.loss_db = target.number(18, 0, 200)


@fault("signal", argument="PPM")
def wrong_rate(target: Target) -> None:
    """The bit rate is 600 ppm high."""
    _cable(target).electrical.rate_ppm = target.number(600, -500_000, 500_000)


@fault("signal", argument="NS")
def slow_edges(target: Target) -> None:
    """The edges of C1 take 1200 ns from 10 to 90 %."""
    _cable(target).electrical.edge_s = target.number(1200, 1, 10_000) * 1e-9 / 0.8


@fault("signal", argument="NS")
def jitter(target: Target) -> None:
    """The edges of C1 scatter over 120 ns."""
    _cable(target).electrical.jitter_s = target.number(120, 0, 880) * 1e-9


@fault("signal", argument="HZ")
def wrong_c6(target: Target) -> None:
    """The C6 sine has 9300 Hz."""
    _cable(target).electrical.c6_hz = target.number(9300, 0, 1e6)


@fault("signal", argument="VPP")
def c6_level(target: Target) -> None:
    """The C6 sine has 10 V peak to peak."""
    _cable(target).electrical.c6_vpp = target.number(10, 0, 1000)


@fault("air gap", argument="KHZ")
def off_centre(target: Target) -> None:
    """A balise sends 250 kHz above the centre frequency."""
    _up_link(target).electrical.centre_hz += target.number(250, -4000, 4000) * 1e3


@fault("air gap", argument="FACTOR")
def wrong_deviation(target: Target) -> None:
    """A balise has 1.2 times the frequency deviation."""
    _up_link(target).electrical.deviation_hz *= target.number(1.2, 0, 10)


@fault("air gap", argument="DB")
def neighbouring_balise(target: Target) -> None:
    """Another balise is heard as well, 15 dB weaker."""
    balise, site = _up_link(target), target.equipment.site
    others = [x for x in (*site.fixed.values(), *site.ends.values()) if x is not balise]
    stored = (each.memory for each in others if isinstance(each, Balise) and each.memory)
    foreign = shaped(flipped(next(iter(target.table.rows.values()))[0], 40))
    share = 10 ** (-target.number(15, -100, 100) / 20)
    balise.electrical.neighbour = next(stored, foreign or ""), share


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
