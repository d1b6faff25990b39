"""The programmer, and the separate reader beside it. Nothing is done to a balise unidentified."""

from collections.abc import Iterator

from leubench.base import InputError, RigError, bounded, postponed
from leubench.rig import BaliseIdentity, DeviceSpec, Programmer, Reading, Rig
from leubench.telegram import UserData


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
        reader = rig.spec.balise_reader
        separate = [reader] if reader and reader.address != self._spec.address else []
        self._readers = [self._spec, *separate]
        self._hearing: set[str] = set()
        """The devices that have heard the balise that lies there."""

    def open(self) -> None:
        """Reach every device now, so that none is found missing after a write."""
        for spec in self._readers:
            if self.rig.reader(spec).interface() != "air":
                raise RigError(f"{spec} does not read through the air gap")
            _within_limit(spec, identity=self.rig.identities[str(spec)])

    @property
    def _programmer(self) -> Programmer:
        programmer: Programmer = self.rig.device(self._spec)
        return programmer

    def _lying_there(self) -> BaliseIdentity | None:
        if balise := self._programmer.balise():
            _within_limit(self._spec, serial_number=balise.serial, model=balise.model)
            if not balise.serial.strip():
                raise RigError(f"{self._spec} gives no serial number, so the log cannot name it")
        return balise

    def balise(self) -> BaliseIdentity:
        self.open()
        self._hearing.clear()
        balise = self._lying_there()
        if balise is None:
            raise RigError(
                "There is no balise on the programmer. Lay one on it, without its metal cover; "
                "one that still does not answer is dead"
            )
        return balise

    def confirm(self, balise: BaliseIdentity) -> None:
        found = self._lying_there()
        if found is None or found.serial != balise.serial:
            raise Swapped(balise, found)

    def readings(self, balise: BaliseIdentity, rounds: int) -> Iterator[tuple[str, Reading]]:
        """In each round the programmer powers the balise anew, and then each device listens."""
        self.confirm(balise)
        for _ in range(rounds):
            heard = False
            for spec in self._readers:
                reading = self.rig.reader(spec).read()
                try:
                    self.confirm(balise)
                    doubted = heard and _silent(reading) and str(spec) not in self._hearing
                    check = self._heard_by_programmer_alone(spec) if doubted else None
                except Swapped as swap:
                    # With no other balise in sight, a signal can only be this one's.
                    if not _silent(reading) and not swap.found:
                        yield str(spec), reading
                    raise
                except (RigError, KeyboardInterrupt):
                    yield str(spec), reading
                    raise
                if check:
                    yield str(self._spec), check
                    raise RigError(
                        f"{spec} hears nothing, though the programmer hears the balise; "
                        "check its place and its cable"
                    )
                if heard := bool(reading.telegrams):
                    self._hearing.add(str(spec))
                yield str(spec), reading

    def _heard_by_programmer_alone(self, spec: DeviceSpec) -> Reading | None:
        """A balise that falls silent now and then must not be put down to the rig."""
        if _silent(self.rig.reader(spec).read()) and not _silent(last := self._programmer.read()):
            return last
        return None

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


def _silent(reading: Reading) -> bool:
    return not (reading.signal or reading.telegrams)


def _within_limit(spec: DeviceSpec, **names: str) -> None:
    try:
        for what, name in names.items():
            bounded(name, f"the {what.replace('_', ' ')}")
    except ValueError as error:
        raise RigError(f"{spec}: {error}") from None
