"""Whether a rig file fits a plan, before any device is opened."""

from collections.abc import Iterable

from leubench.base import InputError, quote
from leubench.project import Leu, Project
from leubench.rig import RigSpec
from leubench.verification._steps import Step


def check_wiring(project: Project, rig: RigSpec, steps: Iterable[Step]) -> None:
    outputs = dict.fromkeys((s.leu, s.output) for s in steps if s.leu and not s.group)
    for name in dict.fromkeys(leu for leu, _ in outputs):
        check_lamps(project.leus[name], rig)
    listeners: dict[str, str] = {}
    for leu, output in outputs:
        here = f"output {output} of {leu}"
        for reader in rig.readers_of(leu, output):
            # One probe that stood for two outputs would pass one that nobody has looked at.
            if (other := listeners.setdefault(reader.address, here)) != here:
                raise InputError(
                    f"{reader} would have to read both {other} and {here}. Test one at a time "
                    f'with --leu or --output, or give each its own reader, as in "{leu}/{output}"',
                    rig.source,
                )


def check_lamps(leu: Leu, rig: RigSpec) -> None:
    leu.require_lamps()
    if leu.inputs and not rig.lamps:
        cause = "has no `lamps`; where the interlocking sets them, use --field"
        raise InputError(cause, rig.source)
    for lamp in leu.inputs:
        if rig.lamp(leu.wired_as, lamp) is None:
            raise InputError(
                f"the input {quote(lamp)} of {leu.id} has no relay; add it to `channels`, "
                f"which has {', '.join(rig.lamps)}",
                rig.source,
            )
