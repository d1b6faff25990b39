"""Faults in writing to a balise, an LEU or a modem. None may end in success on wrong content."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count

from leubench.rig import LampPattern, LeuTable
from leubench.telegram import UserData, encode, parse
from leubench_drivers import LOAD_KEY, TABLE_COMMIT, Packet, Status
from leubench_stubs._faults.leu import flipped
from leubench_stubs._faults.register import Inapplicable, Target, fault
from leubench_stubs._link.line import Unit
from leubench_stubs._link.reader import ModemPort
from leubench_stubs._trackside.leu import Leu
from leubench_stubs._trackside.senders import Balise, Cable, shaped
from leubench_stubs._transports.server import HangUp

_of_balise = fault("programming", "balise")
_of_load = fault("programming", "load")
_STUCK = 200


def _stranger() -> UserData:
    """A sound telegram, with example values, of a group that is in no project."""
    header = {"M_VERSION": "2.0", "Q_MEDIA": "balise", "N_PIG": "0", "N_TOTAL": "1 balise"}
    header |= {"M_MCOUNT": "255", "NID_C": "1023", "NID_BG": "16000", "Q_LINK": "unlinked"}
    return encode({"header": header, "packets": []})


def _each_balise(target: Target, change: Callable[[Balise], Balise | None]) -> None:
    """The balise that lies there, and every later one."""
    place = target.equipment.workplace
    earlier = place.unpack
    place.unpack = lambda balise: (found := earlier(balise)) and change(found)
    place.balise = place.balise and change(place.balise)


def _stores(target: Target, change: Callable[[str], str]) -> None:
    place = target.equipment.workplace
    write = place.write

    def spoil(balise: Balise, bits: str) -> None:
        write(balise, bits)
        balise.memory = change(bits)

    place.write = spoil


@_of_balise
def stuck_bit(target: Target) -> None:
    """One bit of a balise's memory does not take the value that is written."""
    _stores(target, lambda bits: f"{bits[:_STUCK]}{1 - int(bits[_STUCK])}{bits[_STUCK + 1 :]}")


@_of_balise
def write_ignored(target: Target) -> None:
    """The programmer says OK, and the balise keeps what it had."""
    target.equipment.workplace.write = lambda balise, bits: None


@_of_balise
def wrong_telegram_written(target: Target) -> None:
    """The programmer writes a valid telegram that differs in one user bit."""
    _stores(target, lambda bits: shaped(flipped(parse(bits))) or "")


@_of_balise
def power_loss(target: Target) -> None:
    """The programmer loses power halfway through its first write."""
    place = target.equipment.workplace
    write = place.write

    def halfway(balise: Balise, bits: str) -> None:
        place.write, half = write, len(bits) // 2
        balise.memory = bits[:half] + (balise.memory or "").ljust(len(bits), "1")[half : len(bits)]
        raise HangUp

    line, lost = target.equipment.link, set[Packet]()
    deliver = line.deliver

    def restarted(unit: Unit, request: Packet) -> Packet | None:
        """On a bus that stays up, the host repeats its request, and must not get a second go."""
        if request in lost:
            return request.reply(Status.WRONG_STATE)
        try:
            return deliver(unit, request)
        except HangUp:
            lost.add(request)
            raise

    place.write, line.deliver = halfway, restarted


@_of_balise
def no_balise(target: Target) -> None:
    """No balise lies on the programmer."""
    _each_balise(target, lambda balise: None)


@_of_balise
def swapped_balise(target: Target) -> None:
    """Right after the first write, another balise with the very same telegram takes its place."""
    place = target.equipment.workplace
    write = place.write

    def swap(balise: Balise, bits: str) -> None:
        place.write, place.balise = write, replace(balise, serial="SIM-8001", memory=bits)

    place.write = swap


def _silent_after_write(target: Target, when: Callable[[int], bool]) -> None:
    """`when` is given how often the balise has been powered since it was written."""
    place = target.equipment.workplace
    write = place.write

    def weaken(balise: Balise, bits: str) -> None:
        write(balise, bits)
        times, stored = count(1), balise.memory

        def powered_up() -> None:
            if place.balise is balise:
                balise.memory = None if when(next(times)) else stored

        place.powered_up = powered_up

    place.write = weaken


@_of_balise
def fading_balise(target: Target) -> None:
    """A balise forgets what was written when it is powered for the third time."""
    _silent_after_write(target, lambda times: times >= 3)


@_of_balise
def flaky_balise(target: Target) -> None:
    """A balise is silent at one reading in nine, first at the fourth after a write."""
    _silent_after_write(target, lambda times: times % 9 == 4)


@_of_balise
def used_balise(target: Target) -> None:
    """The balise is not blank: it holds the telegram of another group."""
    _each_balise(target, lambda balise: replace(balise, memory=shaped(_stranger())))


@_of_balise
def cabled_balise(target: Target) -> None:
    """The balise is a transparent one, and still cabled to a live LEU."""
    table = LeuTable((), ("1",), {LampPattern(): (_stranger(),)}, (None,))
    cable = Cable(Leu("live", table, 1.0), 0)
    _each_balise(target, lambda balise: replace(balise, kind="transparent", cable=cable))


@_of_balise
def same_balise(target: Target) -> None:
    """In a batch, the first balise is never taken off the programmer."""
    place = target.equipment.workplace
    earlier = place.unpack

    def first(balise: Balise) -> Balise | None:
        place.unpack = lambda _: place.balise
        return earlier(balise)

    place.unpack = first


def _outdate(target: Target) -> None:
    rows = {lamps: tuple(map(flipped, row)) for lamps, row in target.table.rows.items()}
    target.leu.table = replace(target.table, rows=rows)


@_of_load
def load_ignored(target: Target) -> None:
    """An LEU accepts a new table, and keeps its old one."""
    _outdate(target)
    target.equipment.ports[target.name].store = lambda table: None


@_of_load
def load_cut(target: Target) -> None:
    """The link to an LEU with an old table breaks just before the new one is committed."""
    _outdate(target)
    line, port = target.equipment.link, target.equipment.ports[target.name]
    deliver = line.deliver

    def cut(unit: Unit, request: Packet) -> Packet | None:
        if unit is port and request.code == TABLE_COMMIT.code:
            raise HangUp
        return deliver(unit, request)

    line.deliver = cut


def _modem_with_old_key(target: Target) -> ModemPort:
    for unit in target.equipment.link.units:
        if isinstance(unit, ModemPort) and unit.modem.cable.leu is target.leu:
            unit.modem.key = (unit.modem.key + 1) % 15
            return unit
    raise Inapplicable("a Euroloop")


@_of_load
def key_ignored(target: Target) -> None:
    """A modem accepts a new key, and keeps its old one."""
    _modem_with_old_key(target).on(LOAD_KEY, lambda _: None)


@_of_load
def forgets_key(target: Target) -> None:
    """A modem takes a new key, and goes back to its old one when it loses power."""
    modem = _modem_with_old_key(target).modem
    modem.wakes_with = modem.key
