"""From what a reader saw to a verdict on one step."""

from functools import cached_property, lru_cache

from leubench.project import DEFAULT, FAULT, Project, announced_keys
from leubench.rig import Reading
from leubench.telegram import UserData, check, decode
from leubench.verification._judging.restrictiveness import effect, field_changes, overall
from leubench.verification._steps import Outcome, Step

UNBROKEN = 0.95
"""The least share of a capture that valid telegrams must fill."""
_MOST_OTHER_BITS = 200
"""However long the capture: more than a balise needs to start, and less than any telegram."""

Owner = tuple[str, str, str]
"""LEU, output and aspect; or "", the group, and the number of a fixed balise."""


def observed(reading: Reading) -> Outcome:
    """What was seen, failed until proven right."""
    return Outcome(
        verdict="fail",
        read=reading.telegrams,
        shaped=reading.shaped,
        signal=reading.signal or bool(reading.telegrams),
        measurements=reading.measurements,
    )


class Judge:
    def __init__(self, project: Project) -> None:
        self.project = project
        self._stand_ins: dict[tuple[str, str, str], UserData] = {}
        """What was first read in place of a fault or default telegram that the project lacks."""

    @cached_property
    def owners(self) -> dict[UserData, list[Owner]]:
        owners: dict[UserData, list[Owner]] = {}
        for leu in self.project.leus.values():
            for output in leu.outputs.values():
                for aspect, telegram in output.telegrams.items():
                    owners.setdefault(telegram, []).append((leu.id, output.id, aspect))
        for group in self.project.groups.values():
            for number, balise in enumerate(group.balises, 1):
                if balise.fixed:
                    owners.setdefault(balise.fixed, []).append(("", group.id, str(number)))
        return owners

    @cached_property
    def announced(self) -> dict[tuple[int, int], set[int]]:
        """The keys of the announced loops. Finding them decodes every telegram of the project."""
        return announced_keys(self.project)

    def name(self, telegram: UserData, step: Step) -> str:
        """Whose telegram this is, as seen from a step: "that of aspect 1"."""
        owners = self.owners.get(telegram)
        if not owners:
            return "not in the project"
        leu, output, aspect = max(owners, key=lambda o: (o[0] == step.leu, o[1] == step.output))
        if not leu:
            return f"that of fixed balise {aspect} in group {output}"
        names = [name for *place, name in owners if place == [leu, output]]
        aspects = [name for name in names if name not in (FAULT, DEFAULT)]
        words = [f"that of aspect {' or '.join(aspects)}"] if aspects else []
        words += [f"the {name} telegram" for name in (FAULT, DEFAULT) if name in names]
        same_leu = leu == step.leu and not step.group
        where = "" if same_leu and output == step.output else f" on output {output}"
        return " or ".join(words) + where + ("" if same_leu else f" of {leu}")

    def telegram(self, step: Step, reading: Reading) -> Outcome:
        """One steady telegram is expected."""
        seen = observed(reading)
        if step.expected is None:
            return self._without_expectation(step, reading, seen)
        expected = step.expected
        if not reading.telegrams:
            return seen.but(message=_GARBLED if reading.signal else _SILENT)
        for telegram in reading.telegrams:
            if telegram != expected:
                several = len(set(reading.telegrams)) > 1
                lead = "The output changes while the lamps do not. One" if several else "The"
                message = f"{lead} telegram is {self.name(telegram, step)}."
                return self.mismatch(seen, expected, telegram, message)
        return seen.settled(*flaws(reading))

    def mismatch(self, seen: Outcome, expected: UserData, read: UserData, message: str) -> Outcome:
        changes = field_changes(expected, read, self.project.layouts)
        return seen.but(
            verdict="fail",
            message=message,
            differences=changes,
            effect=overall(changes),
            taken_for=self.name(read, Step(part="")) if read in self.owners else "",
        )

    def with_neighbours(self, step: Step, failed: Outcome) -> Outcome:
        """In the air gap, another balise of the project may be what the reader hears."""
        own = ("", step.group, step.output) if step.group else (step.leu, step.output)
        foreign = [
            telegram
            for telegram in failed.read or ()
            if (owners := self.owners.get(telegram))
            and not any(o[: len(own)] == own for o in owners)
        ]
        if not foreign:
            return failed
        header = decode(foreign[0]).header
        identity = ", ".join(f"{name} {header[name]}" for name in _IDENTITY if name in header)
        heard = (
            f"The reader may hear a neighbouring balise ({identity}): cover it, or move the reader."
        )
        return failed.but(message=f"{failed.message} {heard}")

    def silence(self, step: Step, reading: Reading) -> Outcome:
        """No telegram is expected."""
        seen = observed(reading)
        if reading.signal and not reading.telegrams:
            return seen.but(message=f"A loop must fall silent without its LEU. {_GARBLED}")
        if not reading.telegrams:
            return (
                seen.but(measurements=()).settled().but(message="Nothing is sent, as it must be.")
            )
        name = self.name(reading.telegrams[0], step)
        return seen.but(
            message=f"A loop must fall silent without its LEU. This telegram is {name}."
        )

    def _without_expectation(self, step: Step, reading: Reading, seen: Outcome) -> Outcome:
        """The project lacks the fault or default telegram. It still cannot be a "proceed"."""
        leu, layouts = self.project.leus[step.leu], self.project.layouts
        known = [leu.outputs[step.output].telegrams[aspect] for aspect in leu.aspects]
        for telegram in filter(known.__contains__, reading.telegrams):
            for other in known:
                effects = (effect(other, telegram, layouts), effect(telegram, other, layouts))
                if effects == ("less restrictive", "more restrictive"):
                    message = (
                        f"The telegram is {self.name(telegram, step)}, where the "
                        f"{step.aspect} telegram must be the most restrictive one."
                    )
                    return self.mismatch(seen, other, telegram, message)
        # An LEU may answer a fault with silence, and leave it to the balise's default telegram.
        if not reading.telegrams and (reading.signal or step.aspect == DEFAULT):
            return seen.but(message=_GARBLED if reading.signal else _SILENT)
        for telegram in (each for each in reading.telegrams if each not in known):
            packets = decode(telegram, layouts).packets
            if any(field.value for packet in packets for field in packet.find("V_MAIN")):
                message = f"The {step.aspect} telegram allows a speed, and must stop the train."
                return seen.but(message=message, effect="less restrictive")
        reason = f"The project gives no {step.aspect} telegram to compare."
        for telegram in reading.telegrams:
            first = self._stand_ins.setdefault((step.leu, step.output, step.aspect), telegram)
            if telegram != first:
                message = (
                    f"There is only one {step.aspect} telegram, but this one is "
                    f"{self.name(telegram, step)}, and an earlier one {self.name(first, step)}."
                )
                return self.mismatch(seen, first, telegram, message)
        if not reading.telegrams:
            return seen.but(verdict="not tested", message=f"{reason} Nothing is sent.")
        if (sent := seen.settled(*flaws(reading))).verdict != "pass":
            return sent
        reason += f" What is sent is {self.name(reading.telegrams[0], step)}."
        return seen.but(verdict="not tested", message=reason)


_IDENTITY = ("NID_C", "NID_BG", "N_PIG")
_SILENT = "The output is silent. If the reader is connected, the LEU or balise sends nothing."
_GARBLED = "There is a signal, but no valid telegram in it."
_broken_by = lru_cache(maxsize=256)(check)


def flaws(reading: Reading) -> list[str]:
    """What is wrong with the way in which the right telegram is sent."""
    found = []
    if reading.inverted:
        found.append("Every bit is inverted, and a train may reject that (SUBSET-036 4.3.4.2).")
    if reading.coverage < UNBROKEN:
        found.append(f"The telegram is interrupted: it fills {reading.coverage:.0%} of the time.")
    elif reading.other_bits > _MOST_OTHER_BITS:
        found.append(f"The telegram is interrupted for about {reading.other_bits:,} bits.")
    if broken := sorted({name for shaped in reading.shaped for name in _broken_by(shaped)}):
        found.append(f"The shaping breaks SUBSET-036 4.3.2.5: {', '.join(broken)}.")
    return found
