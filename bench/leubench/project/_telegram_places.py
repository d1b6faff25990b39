"""Every telegram of a project, with the place that sends it."""

from collections.abc import Iterator
from dataclasses import dataclass

from leubench.project._lamps import LampPattern
from leubench.project._model import DEFAULT, FIXED, Balise, Group, Leu, Project
from leubench.telegram import UserData


@dataclass(frozen=True)
class Sender:
    """An LEU's output, a balise in a group, or both where the output feeds that balise."""

    leu: str = ""
    output: str = ""
    group: str = ""
    number: int = 0
    """Of the balise in its group, from 1."""
    label: str = ""
    name: str = ""

    @property
    def balise(self) -> str:
        return self.label or str(self.number or "")

    def __str__(self) -> str:
        if self.leu:
            return f"LEU {self.leu}, output {self.output}"
        return f"group {self.group}, balise {self.balise}" + f" ({self.name})" * bool(self.name)


@dataclass(frozen=True)
class Listed:
    sender: Sender
    aspect: str
    """Or `fault`, `default` or `fixed`."""
    lamps: str
    telegram: UserData


def sender_of(group: Group, number: int, balise: Balise) -> Sender:
    return Sender(
        balise.leu or "", balise.output or "", group.id, number, balise.label, balise.name
    )


def listing(project: Project) -> Iterator[Listed]:
    balises = [
        (sender_of(group, number, balise), balise)
        for group in project.groups.values()
        for number, balise in enumerate(group.balises, 1)
    ]
    fed = {(sender.leu, sender.output): sender for sender, _ in balises}
    for leu in project.leus.values():
        for output in leu.outputs.values():
            sender = fed.get((leu.id, output.id)) or Sender(leu.id, output.id)
            for aspect, telegram in output.telegrams.items():
                lamps = _spelt(leu.aspects[aspect].lamps, leu) if aspect in leu.aspects else ""
                yield Listed(sender, aspect, lamps, telegram)
    for sender, balise in balises:
        if balise.fixed:
            yield Listed(
                sender, DEFAULT if balise.kind == "transparent" else FIXED, "", balise.fixed
            )


def _spelt(pattern: LampPattern, leu: Leu) -> str:
    """In the order of the LEU's inputs, which is nearer to the user's than the alphabet."""
    lit = (lamp for lamp in leu.inputs if lamp in pattern.lit)
    return "+".join(lamp + "(flashing)" * (lamp in pattern.flashing) for lamp in lit)
