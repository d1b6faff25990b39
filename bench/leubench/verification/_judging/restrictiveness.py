"""Whether one telegram lets a train do more than another."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from leubench.project import DEFAULT_MARK, LampPattern, Leu
from leubench.telegram import Layouts, Telegram, UserData, decode, diff
from leubench.verification._steps import Effect, FieldChange


def field_changes(expected: UserData, read: UserData, layouts: Layouts) -> tuple[FieldChange, ...]:
    differences = diff(expected, read, layouts)
    if _only_stops(decode(expected, layouts), decode(read, layouts)):
        # What else a stop order says does not matter, unless it is in bits that we cannot read.
        differences = [
            d
            if d.effect == "more restrictive" or d.where.startswith(("packet 44", "header"))
            else replace(d, effect="neutral")
            for d in differences
        ]
    return tuple(FieldChange(**asdict(d), text=str(d)) for d in differences)


def _only_stops(expected: Telegram, read: Telegram) -> bool:
    """`read` orders a stop where `expected` does not, and says the same to other directions."""
    stopped = _stops(read) - _stops(expected)

    def others(telegram: Telegram) -> list[str]:
        directed = (p for p in telegram.packets if p.nid != DEFAULT_MARK)
        return [p.bits for p in directed if p.values.get("Q_DIR") not in stopped]

    return bool(stopped) and not read.problems and others(read) == others(expected)


def _stops(telegram: Telegram) -> set[int]:
    return {
        packet.values["Q_DIR"]
        for packet in telegram.packets
        if any(field.value == 0 for field in packet.find("V_MAIN"))
    }


def overall(changes: Sequence[FieldChange]) -> Effect:
    """The worst of the effects: one field that allows more is enough."""
    effects = {change.effect for change in changes}
    worst_first: tuple[Effect, ...] = ("less restrictive", "unknown", "more restrictive")
    return next((effect for effect in worst_first if effect in effects), "neutral")


def effect(expected: UserData, read: UserData, layouts: Layouts) -> Effect:
    return overall(field_changes(expected, read, layouts))


def permissiveness(leu: Leu, layouts: Layouts) -> dict[str, int]:
    """For each aspect, how many of the others it allows more than."""
    return {
        aspect: sum(
            any(
                effect(output.telegrams[other], output.telegrams[aspect], layouts)
                == "less restrictive"
                for output in leu.outputs.values()
            )
            for other in leu.aspects
        )
        for aspect in leu.aspects
    }


def risks(leu: Leu, layouts: Layouts) -> dict[LampPattern, int]:
    """How bad it is to show each pattern in passing. Dark, and patterns not listed, mean stop."""
    ranks = permissiveness(leu, layouts)
    return {lamps: 1 + ranks[aspect] for lamps, aspect in leu.table.items() if lamps.lit}


def most_restrictive(leu: Leu, layouts: Layouts) -> str:
    """Of the aspects that allow least, one with steady lamps."""
    ranks, lamps = permissiveness(leu, layouts), {name: a.lamps for name, a in leu.aspects.items()}
    return min(
        ranks, key=lambda name: (ranks[name], bool(lamps[name].flashing), not lamps[name].lit)
    )
