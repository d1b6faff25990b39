"""Faults in an LEU's wiring, table and firmware."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import combinations

from leubench.project import table_of
from leubench.rig import LampPattern, LeuTable
from leubench.telegram import UserData
from leubench_stubs._faults.register import Inapplicable, Target, fault
from leubench_stubs._trackside.leu import Row

_HEADER_BITS = 50
_NID_BG_LAST_BIT = 48


def flipped(telegram: UserData, position: int | None = None) -> UserData:
    """One bit changed: by default the last 0, which lies in a packet."""
    bits = telegram.bits
    position = max(bits.rfind("0"), _HEADER_BITS) if position is None else position
    return UserData(bits[:position] + "10"[int(bits[position])] + bits[position + 1 :])


def _rewire(target: Target, change: Callable[[frozenset[str]], frozenset[str]]) -> None:
    before = target.leu.harness
    target.leu.harness = lambda lamps: change(before(lamps))


def _reload(target: Target, rows: Mapping[LampPattern, tuple[UserData, ...]]) -> None:
    target.leu.table = replace(target.table, rows={**target.table.rows, **rows})


def _rewrite(target: Target, change: Callable[[UserData], UserData]) -> None:
    _reload(target, {lamps: tuple(map(change, row)) for lamps, row in target.table.rows.items()})


def _proceeding(table: LeuTable) -> list[LampPattern]:
    """One pattern for each content but that of a dark signal, the fewest lamps first."""
    resting = (table.rows.get(LampPattern()), table.fault)
    steady = (p for p in table.rows if p.steady and not p.flashing and table.rows[p] not in resting)
    found = {table.rows[p]: p for p in sorted(steady, key=lambda p: -len(p.lit))}
    if not found:
        raise Inapplicable("an LEU with a steady aspect other than stop")
    return sorted(found.values(), key=lambda p: (len(p.lit), p.lit != {"green"}, str(p)))


@fault("wiring", argument="LAMP")
def dead_input(target: Target) -> None:
    """An input's wire is broken."""
    dead = set(target.inputs(1))
    _rewire(target, lambda lamps: lamps - dead)


@fault("wiring", argument="LAMP")
def stuck_input(target: Target) -> None:
    """An input always carries current."""
    stuck = set(target.inputs(1))
    _rewire(target, lambda lamps: lamps | stuck)


@fault("wiring", "crosstalk", argument="LAMP")
def crosstalk(target: Target) -> None:
    """A lamp feeds the input of that name on another signal's LEU as well."""
    site, (lamp,) = target.equipment.site, target.inputs(1)
    relay = site.relay_of(target.name, lamp)
    for name, leu in site.leus.items():
        if lamp in leu.terminals[0] and site.relay_of(name, lamp) != relay:
            return site.strays.append((relay, name, lamp))
    raise Inapplicable("two signals with relays of their own, and a lamp of the same name")


@fault("wiring", argument="LAMP,LAMP")
def swapped_inputs(target: Target) -> None:
    """Two lamps are wired to each other's inputs."""
    pair = set(target.inputs(2))
    _rewire(target, lambda lamps: lamps ^ pair if len(lamps & pair) == 1 else lamps)


@fault("wiring", argument="LAMP,LAMP")
def bridged_inputs(target: Target) -> None:
    """Two inputs are short-circuited."""
    pair = set(target.inputs(2))
    _rewire(target, lambda lamps: lamps | pair if lamps & pair else lamps)


@fault("wiring")
def swapped_outputs(target: Target) -> None:
    """Two cables are plugged into each other's outputs."""
    cables = [cable for cable in target.equipment.site.cables.values() if cable.leu is target.leu]
    if len(cables) < 2:
        raise Inapplicable("an LEU with two outputs")
    cables[0].output, cables[1].output = cables[1].output, cables[0].output


@fault("LEU")
def swapped_telegrams(target: Target) -> None:
    """Two aspects have each other's telegrams."""
    rows = target.table.rows
    preferred = [*_proceeding(target.table), *rows]
    for one, other in combinations(preferred, 2):
        if rows[one] != rows[other]:
            return _reload(target, {one: rows[other], other: rows[one]})
    raise Inapplicable("an LEU with two different telegrams")


@fault("LEU")
def wrong_bit(target: Target) -> None:
    """One user bit of one telegram is wrong."""
    lamps = next(iter(target.planned.aspects.values())).lamps
    first, *others = target.table.rows[lamps]
    _reload(target, {lamps: (flipped(first), *others)})


@fault("LEU")
def outdated_data(target: Target) -> None:
    """The LEU holds another version of its own data."""
    _rewrite(target, flipped)


@fault("LEU")
def foreign_data(target: Target) -> None:
    """The LEU holds data from a site outside the project."""
    _rewrite(target, lambda telegram: flipped(flipped(telegram, _NID_BG_LAST_BIT - 8), 12))


@fault("LEU")
def neighbour_data(target: Target) -> None:
    """The LEU holds the table of another LEU of the project."""
    project = target.equipment.site.project
    others = [leu for leu in (project.leus.values() if project else ()) if leu.id != target.name]
    if not others:
        raise Inapplicable("a project with two LEUs")
    target.leu.table = table_of(max(others, key=lambda leu: leu.inputs == target.planned.inputs))


@fault("LEU")
def empty_table(target: Target) -> None:
    """The LEU was never loaded."""
    target.leu.table = None


@fault("LEU")
def frozen_output(target: Target) -> None:
    """The LEU sends one aspect's telegrams, whatever the lamps."""
    row = target.table.rows[_proceeding(target.table)[0]]
    target.leu.firmware.select = lambda table, history: row


@fault("LEU")
def flashing_as_steady(target: Target) -> None:
    """A flashing lamp counts as lit."""
    if not target.planned.flashing_inputs:
        raise Inapplicable("an LEU with a flashing aspect")
    target.leu.firmware.select = lambda table, history: table.rows.get(
        LampPattern(history[-1].lit), table.fault
    )


@fault("LEU")
def follows_flashing(target: Target) -> None:
    """A flashing lamp counts as lit and as dark in turn."""
    if not target.planned.flashing_inputs:
        raise Inapplicable("an LEU with a flashing aspect")
    steady = {lamps: row for lamps, row in target.table.rows.items() if not lamps.flashing}
    target.leu.table = replace(target.table, rows=steady)


@fault("LEU", "patterns")
def wrong_fault_telegram(target: Target) -> None:
    """Patterns without an aspect give a proceed telegram."""
    target.leu.table = replace(target.table, fault=target.table.rows[_proceeding(target.table)[0]])


@fault("LEU", "patterns")
def hidden_aspect(target: Target) -> None:
    """One pattern without an aspect, all lamps lit, gives a proceed telegram."""
    everything = LampPattern(frozenset(target.table.inputs))
    if everything in target.table.rows:
        raise Inapplicable("an LEU for which all lamps together are no aspect")
    _reload(target, {everything: target.table.rows[_proceeding(target.table)[0]]})


@fault("LEU", "patterns")
def holds_last_aspect(target: Target) -> None:
    """A pattern without an aspect leaves the last telegram in place."""

    def select(table: LeuTable, history: tuple[LampPattern, ...]) -> Row:
        known = (table.rows[pattern] for pattern in reversed(history) if pattern in table.rows)
        return next(known, table.fault)

    target.leu.firmware.select = select


@fault("LEU", "changes")
def permissive_glitch(target: Target) -> None:
    """A proceed telegram shows for 3 ms in each change."""
    row = target.table.rows[_proceeding(target.table)[0]]
    target.leu.firmware.glitch = lambda table: row


@fault("LEU", "changes")
def short_separation(target: Target) -> None:
    """Only 40 equal bits separate two telegrams."""
    target.leu.firmware.separating_bits = 40


@fault("LEU", "changes")
def slow_switching(target: Target) -> None:
    """The LEU takes half as long again to switch as the project allows."""
    project = target.equipment.site.project
    if not (project and project.limits.switching_ms):
        raise Inapplicable("a project with limits.switching_ms")
    target.leu.firmware.delay_s = 1.5 * project.limits.switching_ms / 1000
    target.equipment.rig["settle_s"] += target.leu.firmware.delay_s


@fault("LEU", "power")
def start_up_glitch(target: Target) -> None:
    """A proceed telegram is sent for a moment whenever power returns."""
    row = target.table.rows[_proceeding(target.table)[-1]]
    target.leu.firmware.first_row = row


@fault("LEU", "power")
def forgets_table(target: Target) -> None:
    """The table does not survive a loss of power."""
    target.leu.firmware.keeps_table = False


@fault("LEU", "power")
def brownout(target: Target) -> None:
    """The LEU stops working above the lower limit of its supply."""
    project = target.equipment.site.project
    if not (project and project.limits.supply_min_v):
        raise Inapplicable("a project with limits.supply_min_v")
    target.leu.firmware.min_volts = project.limits.supply_min_v + 0.5
