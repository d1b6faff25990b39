"""Walks a declaration beside its description, and packs the values into bits."""

from leubench.base import quote
from leubench.telegram._bits import TelegramError
from leubench.telegram._language.checked_mapping import Entry, ScaleError
from leubench.telegram._language.field_types import Variable, plain, raw_number
from leubench.telegram._language.packets import CHARACTERS
from leubench.telegram._language.syntax import Fields, Repeat, When
from leubench.telegram._language.variable_kinds import Distance, Length, Opaque, Scale
from leubench.telegram._language.variables import G_A, Q_GDIR, X_TEXT


class Writer:
    """The bits so far, as a `number` of `size` bits."""

    def __init__(self) -> None:
        self.number = 0
        self.size = 0
        self.latest: dict[Variable, int] = {}
        """The last value of each variable."""
        self._positions: dict[Variable, int] = {}
        self._scale: int | None = None
        self._scale_is_given = False
        self._open_lengths: list[tuple[Length, int, int, Entry]] = []

    def put(self, variable: Variable, value: int) -> None:
        self.latest[variable] = value
        self._positions[variable] = self.size
        self.number = self.number << variable.bits | value
        self.size += variable.bits

    def put_bits(self, bits: str) -> None:
        self.number = self.number << len(bits) | int(bits or "0", 2)
        self.size += len(bits)

    def fill_in(self, variable: Variable, position: int, value: int) -> None:
        """Set a variable that was put as 0, since its value was not known yet."""
        self.number |= value << self.size - position - variable.bits

    def measure(self, length: Variable, position: int, taken: int, entry: Entry, what: str) -> None:
        """Fill in a length. One that is given must be right, unless it is spelt `raw`."""
        step = length.bits_per_step if isinstance(length, Length) else 1
        value, left = divmod(taken, step)
        if length.name in entry.given:
            value = entry.value(length)
            if value * step != taken and raw_number(entry.text(length.name)) is None:
                raise entry.error(f"{what} {taken} bits; leave it out", length.name)
        elif left or value > length.highest:
            raise entry.error(f"{what} {taken} bits, which {length.name} cannot say")
        self.fill_in(length, position, value)

    def block(self, body: Fields, entry: Entry) -> None:
        """Write a list entry or a whole layout, and fill in the lengths that end with it."""
        outer = len(self._open_lengths)
        self.write(body, entry)
        while len(self._open_lengths) > outer:
            length, position, start, place = self._open_lengths.pop()
            self.measure(length, position, self.size - start, place, "the fields take")
        entry.finish()

    def write(self, body: Fields, entry: Entry, start: int = 0) -> None:
        """Write the items of `body`, from number `start` on."""
        given, latest = entry.given, self.latest
        for item in body.subcons[start:] if start else body.subcons:
            kind = type(item)
            if kind is When:
                if latest[item.variable] in item.values:
                    self.write(item.body, entry)
            elif (kind is Variable or kind is Distance) and item.name in given:
                # Most items come here, so this goes without `entry.value` and `put`.
                text = given[item.name]
                if type(text) is not str:
                    text = entry.text(item.name)
                entry.used.add(item.name)
                try:
                    value = item.read(text, self._scale if kind is Distance else None)
                except TelegramError as error:
                    raise entry.placed(error, item) from None
                if kind is Distance and not self._scale_is_given and text[-1] != "m":
                    _refuse_raw_distance(item, entry)
                latest[item] = value
                self._positions[item] = self.size
                self.number = self.number << item.bits | value
                self.size += item.bits
            elif kind is Variable:
                self.put(item, _inferred(item, body, entry))
            elif kind is Scale and item.name not in given:
                self._choose_scale(item, body, entry)
                return
            elif isinstance(item, Repeat):
                self._list(item, entry)
            else:
                self._other(item, body, entry)

    def _other(self, variable: Variable, body: Fields, entry: Entry) -> None:
        if isinstance(variable, Opaque):
            self.put_bits(entry.bits(variable.name))
        elif isinstance(variable, Length):
            position = self.size
            self.put(variable, 0)
            start = variable.start(self._positions[variable.anchor])
            self._open_lengths.append((variable, position, start, entry))
        elif variable.name not in entry.given:
            self.put(variable, _inferred(variable, body, entry))
        else:
            self.put(variable, entry.value(variable))
            if isinstance(variable, Scale):
                self._scale, self._scale_is_given = self.latest[variable], True

    def _choose_scale(self, scale: Scale, body: Fields, entry: Entry) -> None:
        """Take the first scale that holds every following distance exactly."""
        before = self.number, self.size, len(self._open_lengths)
        errors = []
        for value in scale.steps:
            self._scale, self._scale_is_given = value, False
            self.put(scale, value)
            try:
                self.write(body, entry, body.subcons.index(scale) + 1)
            except ScaleError as error:
                errors.append(error)
                self.number, self.size, lengths = before
                del self._open_lengths[lengths:]
            else:
                return
        first = next(iter(scale.steps))
        others = " or ".join(name for value, name in scale.names.items() if value != first)
        note = f" (nor does a {scale.name} of {others} suit all of the packet's distances)"
        raise TelegramError(f"{errors[0]}{note if others else ''}", errors[0].location)

    def _list(self, repeat: Repeat, entry: Entry) -> None:
        if repeat is CHARACTERS:
            self._characters(repeat, entry)
            return
        items = entry.items(repeat.name)
        if repeat.times is None:
            least, most = repeat.leading, repeat.leading + repeat.counter.highest
        else:
            times = repeat.times
            least = most = times if isinstance(times, int) else self.latest[times]
        if least and repeat.name not in entry.given:
            raise entry.error(f"{repeat.name} is missing")
        if not least <= len(items) <= most:
            span = f"{least} to {most}" if least < most else least
            raise entry.error(f"takes {span} entries, not {len(items)}", repeat.name)
        if repeat.times is None and not repeat.leading:
            self.put(repeat.counter, len(items))
        place, body = entry.at(repeat.name), repeat.body
        for index, item in enumerate(items):
            where = f"{entry.where} {repeat.name} #{index + 1}"
            self.block(body, Entry(item, (*place, index), where, body.known))
            if index + 1 == repeat.leading:
                self.put(repeat.counter, len(items) - repeat.leading)

    def _characters(self, repeat: Repeat, entry: Entry) -> None:
        text = entry.text(repeat.name)
        if strange := [character for character in text if ord(character) > 255]:
            raise entry.error(f"{quote(strange[0])} is not in ISO 8859-1", repeat.name)
        if len(text) > 255:
            raise entry.error(f"has {len(text)} characters; the most is 255", repeat.name)
        self.put(repeat.counter, len(text))
        for character in text:
            self.put(X_TEXT, ord(character))


def _refuse_raw_distance(distance: Distance, entry: Entry) -> None:
    if raw_number(entry.text(distance.name)) is not None:
        raise entry.error("a raw distance needs the packet's Q_SCALE", distance.name)


def _inferred(variable: Variable, body: Fields, entry: Entry) -> int:
    """The value of a variable that a description leaves out."""
    if variable is Q_GDIR and G_A.name in entry and plain(entry.text(G_A.name)) == "end":
        return 0
    called_for = []
    for item in body.dependants.get(variable, ()):
        if isinstance(item, Repeat):
            count = len(entry.items(item.name))
            if count > variable.highest:
                raise entry.error(f"takes at most {variable.highest} entries", item.name)
            return count
        if not item.body.known.exact.isdisjoint(entry.given):
            called_for.append(item.values)
    if len(called_for) == 1 and len(called_for[0]) == 1:
        return int(next(iter(called_for[0])))
    if variable.default is None:
        raise entry.error(f"{variable.name} is missing")
    return variable.default
