"""The programmer, and the separate reader beside it. Nothing is done to a balise unidentified."""

from collections.abc import Iterator

from leubench.base import InputError, RigError, postponed
from leubench.programming._content import Content
from leubench.rig import BaliseIdentity, Programmer, Reading, Rig
from leubench.telegram import UserData

_SAVING_ROUNDS = 2


class Swapped(RigError):
    """The balise is no longer the one that the operation began with."""

    def __init__(self, expected: BaliseIdentity, found: BaliseIdentity | None) -> None:
        how = f"swapped for {found.serial}" if found else "taken away, or no longer answers"
        super().__init__(f"Balise {expected.serial} was {how} in the middle of the operation")
        self.found = found
        self.intruder = ""
        """The serial number of the other balise, if the write may have gone to it."""


class Equipment:
    def __init__(self, rig: Rig) -> None:
        if rig.spec.programmer is None:
            raise InputError("has no `programmer`, which balises need", rig.spec.source)
        self.rig, self._spec = rig, rig.spec.programmer
        self._readers = list(filter(None, (rig.spec.programmer, rig.spec.balise_reader)))

    def open(self) -> None:
        """Reach every device now, so that none is found missing after a write."""
        for spec in self._readers:
            if self.rig.reader(spec).interface() != "air":
                raise RigError(f"{spec} does not read through the air gap")

    @property
    def _programmer(self) -> Programmer:
        programmer: Programmer = self.rig.device(self._spec)
        return programmer

    def balise(self) -> BaliseIdentity:
        self.open()
        balise = self._programmer.balise()
        if balise is None:
            raise RigError(
                "There is no balise on the programmer. Lay one on it, without its metal cover; "
                "one that still does not answer is dead"
            )
        return balise

    def confirm(self, balise: BaliseIdentity) -> None:
        found = self._programmer.balise()
        if found is None or found.serial != balise.serial:
            raise Swapped(balise, found)

    def readings(self, balise: BaliseIdentity, rounds: int) -> Iterator[tuple[str, Reading]]:
        """In each round the programmer powers the balise anew, and then each device listens."""
        self.confirm(balise)
        for _ in range(rounds):
            heard = False
            for spec in self._readers:
                reading = self.rig.reader(spec).read()
                self.confirm(balise)
                if heard and not (reading.signal or reading.telegrams):
                    raise RigError(
                        f"{spec} hears nothing, though the programmer hears the balise; "
                        "check its place and its cable"
                    )
                heard = bool(reading.telegrams)
                yield str(spec), reading

    def content(self, balise: BaliseIdentity) -> Content:
        return Content.of([reading for _, reading in self.readings(balise, _SAVING_ROUNDS)])

    def write(self, balise: BaliseIdentity, telegram: UserData) -> None:
        self.confirm(balise)
        try:
            with postponed():
                self._programmer.program(telegram, balise.serial)
        except RigError as refusal:
            try:
                self._confirm_after_write(balise)
            except Swapped:
                raise  # which explains a refusal better than the refusal does
            except RigError:
                raise refusal from None
            raise
        self._confirm_after_write(balise)

    def _confirm_after_write(self, balise: BaliseIdentity) -> None:
        try:
            self.confirm(balise)
        except Swapped as swap:
            # Not every programmer can make sure of the serial number as it writes.
            swap.intruder = swap.found.serial if swap.found else ""
            raise
