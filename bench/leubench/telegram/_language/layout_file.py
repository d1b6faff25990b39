"""Layout files tell what a NID_XUSER's data in packet 44 means. They are data, never code."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from pathlib import Path

from construct import Construct, Container

from leubench.base import MIB, InputError, choices, parse_yaml, quote, read_text
from leubench.telegram._bits import LONG_BITS, TelegramError
from leubench.telegram._language import variables as _variables
from leubench.telegram._language.described_values import Entry, Location
from leubench.telegram._language.field_types import (
    LESS,
    MORE,
    NEUTRAL,
    UNKNOWN,
    Opaque,
    Variable,
    plain,
    raw_number,
)
from leubench.telegram._language.syntax import Layout, Layouts, Repeat, When, keys, struct
from leubench.telegram._language.variables import NID_NTC, NID_XUSER

MAX_NESTING = 8
MAX_ITEMS = 1000

Scope = Mapping[str, Variable]

_NAME = re.compile(r"[^\W\d_]\w{0,39}")
_RESERVED = ("TEXT", "L_PACKET")
_DECIMAL = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,6})?")
_EFFECTS = {plain(effect): effect for effect in (LESS, MORE, NEUTRAL, UNKNOWN)}
_STANDARD = {item.label: item for item in vars(_variables).values() if isinstance(item, Variable)}
_KINDS = {
    "when": ("when", "is", "is_not", "fields"),
    "repeat": ("repeat", "count_bits", "times", "fields"),
    "rest": ("rest",),
    "name": (
        *("name", "bits", "unit", "step", "offset", "signed", "highest", "values"),
        *("default", "meaning", "higher"),
    ),
}


def load_layouts(paths: Iterable[Path]) -> Layouts:
    """Read layout files, one for each NID_XUSER. A fault raises InputError with file and line."""
    layouts: dict[tuple[int, int | None], Layout] = {}
    sources: dict[tuple[int, int | None], Path] = {}
    for path in dict.fromkeys(map(Path, paths)):
        document = parse_yaml(read_text(path, MIB), path)
        try:
            user, layout = _File().layout(document.data)
        except TelegramError as error:
            raise document.error(error.location, str(error)) from None
        if user in layouts:
            raise InputError(f"NID_XUSER {user[0]} already has a layout in {sources[user]}", path)
        layouts[user], sources[user] = layout, path
    return Layouts(layouts)


def _integer(entry: Entry, name: str, lowest: int, highest: int) -> int:
    text = entry.text(name).strip()
    if not re.fullmatch("[0-9]{1,20}", text) or not lowest <= int(text) <= highest:
        raise entry.error(f"{quote(text)} is not a whole number from {lowest} to {highest}", name)
    return int(text)


def _decimal(entry: Entry, name: str, default: str) -> str:
    text = entry.text(name).strip() if name in entry else default
    if not _DECIMAL.fullmatch(text):
        raise entry.error(f"{quote(text)} is not a number such as 5 or 0.25", name)
    return text


def _option(entry: Entry, name: str, options: Iterable[str]) -> str | None:
    if name not in entry:
        return None
    text, known = entry.text(name), {plain(option): option for option in options}
    if plain(text) not in known:
        raise entry.error(f"{quote(text)} is unknown; {choices(text, known.values())}", name)
    return known[plain(text)]


class _File:
    def __init__(self) -> None:
        self.items = 0

    def layout(self, data: object) -> tuple[tuple[int, int | None], Layout]:
        top = Entry(data, (), "layout", ("version", "title", "NID_XUSER", "NID_NTC", "fields"))
        if top.text("version").strip() != "1":
            raise top.error("only version 1 of the layout file is known", "version")
        user = top.value(NID_XUSER)
        system = top.value(NID_NTC) if NID_NTC.name in top else None
        if system is not None and user != 102:
            raise top.error("goes only with NID_XUSER 102", NID_NTC.name)
        body = struct(self._items(top, {}, set(), 0, last=True))
        return (user, system), Layout(top.text("title"), body)

    def _items(
        self, parent: Entry, outer: Scope, taken: set[str], depth: int, *, last: bool
    ) -> list[Construct]:
        """`taken` holds the keys that may be sent beside these; `last`, that nothing follows."""
        given = parent.items("fields")
        if not given:
            raise parent.error("fields is missing or empty")
        if depth > MAX_NESTING:
            raise parent.error(f"nested deeper than the limit of {MAX_NESTING} levels")
        scope = dict(outer)
        items: list[Construct] = []
        for index, data in enumerate(given):
            kind, entry = self._entry(data, (*parent.at("fields"), index))
            final = last and index == len(given) - 1
            if kind == "when":
                items.append(self._when(entry, scope, taken, items, depth, last=final))
                continue
            name = _name(entry, kind, {*taken, *scope, *_sent_beside(items, None)})
            if kind == "repeat":
                items.append(self._repeat(name, entry, scope, depth))
            elif kind == "name":
                scope[name.upper()] = _variable(name, entry)
                items.append(scope[name.upper()])
            elif final:
                items.append(Opaque(name))
            else:
                raise entry.error("takes all remaining bits, so nothing may follow it", kind)
        return items

    def _entry(self, data: object, location: Location) -> tuple[str, Entry]:
        self.items += 1
        if self.items > MAX_ITEMS:
            raise TelegramError(f"more than the limit of {MAX_ITEMS} fields", location)
        given = {str(key).lower() for key in data} if isinstance(data, Mapping) else set()
        kind = next((kind for kind in _KINDS if kind in given), "name")
        return kind, Entry(data, location, "field", _KINDS[kind])

    def _when(
        self,
        entry: Entry,
        scope: Scope,
        taken: set[str],
        before: list[Construct],
        depth: int,
        *,
        last: bool,
    ) -> When:
        variable = _earlier(entry, "when", scope)
        if ("is" in entry) == ("is_not" in entry):
            raise entry.error("give either is or is_not", "when")
        test = "is" if "is" in entry else "is_not"
        if test == "is_not" and variable.bits > 12:
            raise entry.error("can test a field of at most 12 bits", test)
        given = entry.get(test)
        values = set()
        for text in given if isinstance(given, list) else [entry.text(test)]:
            try:
                values.add(variable.read(str(text)))
            except TelegramError as error:
                raise entry.error(str(error), test) from None
        if test == "is_not":
            values = set(range(1 << variable.bits)) - values
        beside = taken | _sent_beside(before, When(variable, values))
        return When(variable, values, self._items(entry, scope, beside, depth + 1, last=last))

    def _repeat(self, name: str, entry: Entry, scope: Scope, depth: int) -> Repeat:
        if ("count_bits" in entry) == ("times" in entry):
            raise entry.error("give either count_bits or times", "repeat")
        items = self._items(entry, scope, set(), depth + 1, last=False)
        if not any(isinstance(item, Variable) for item in items):
            raise entry.error("needs a field that is always sent", "repeat")
        if "count_bits" in entry:
            counter = Variable("N_ITER", _integer(entry, "count_bits", 1, 10))
            return Repeat(name, items, counter=counter)
        if entry.text("times").strip().isdecimal():
            return Repeat(name, items, times=_integer(entry, "times", 1, LONG_BITS))
        return Repeat(name, items, times=_earlier(entry, "times", scope))


def _sent_beside(items: Iterable[Construct], condition: When | None) -> set[str]:
    """The keys of these items, less those that cannot be sent when the condition holds."""
    return {
        key.upper()
        for item in items
        if not (
            condition
            and isinstance(item, When)
            and item.variable is condition.variable
            and set(item.values).isdisjoint(condition.values)
        )
        for key in keys(struct(item))
    }


def _name(entry: Entry, key: str, taken: set[str]) -> str:
    name = entry.text(key).strip()
    if not _NAME.fullmatch(name):
        raise entry.error(f"{quote(name)} should be up to 40 letters, digits and _", key)
    if name.upper() in _RESERVED or hasattr(Container, name):
        raise entry.error(f"{quote(name)} is a reserved word; take another name", key)
    if name.upper() in taken:
        raise entry.error(f"{quote(name)} is already in use", key)
    return name


def _earlier(entry: Entry, key: str, scope: Scope) -> Variable:
    name = entry.text(key).strip().upper()
    if name not in scope:
        cause = f"{quote(name)} is no field that is always sent before this; {choices(name, scope)}"
        raise entry.error(cause, key)
    return scope[name]


def _names(entry: Entry, top: int) -> dict[int, str]:
    given = entry.get("values") or {}
    if not isinstance(given, Mapping):
        raise entry.error("should map raw numbers to names", "values")
    table = Entry(given, entry.at("values"), "values", given)
    names: dict[int, str] = {}
    for key in given:
        name = table.text(key).strip()
        if not re.fullmatch("[0-9]{1,20}", key) or int(key) > top or int(key) in names:
            raise table.error(f"should be a number from 0 to {top}, given once", key)
        if not re.match(r"[^\W\d]", name) or raw_number(name) is not None:
            raise table.error(f"{quote(name)} would be taken for a number", key)
        if plain(name) in map(plain, names.values()):
            raise table.error(f"{quote(name)} is already in use", key)
        names[int(key)] = name
    return names


def _variable(name: str, entry: Entry) -> Variable:
    bits = _integer(entry, "bits", 1, 64)
    top = (1 << bits) - 1
    names = _names(entry, top)
    unit = entry.text("unit").strip() if "unit" in entry else ""
    if re.match(r"[\d.,'’]", unit):
        raise entry.error("should not start with a digit; give the factor as step", "unit")
    step, offset = _decimal(entry, "step", "1"), _decimal(entry, "offset", "0")
    if Decimal(step) <= 0:
        raise entry.error("should be more than zero", "step")
    if bits > 32 and ("step" in entry or "offset" in entry):
        raise entry.error("a field with a step or an offset has at most 32 bits", "bits")
    signed = _option(entry, "signed", ("true", "yes", "false", "no")) in ("true", "yes")
    if "highest" in entry:
        if signed:
            raise entry.error("does not go with signed", "highest")
        top = _integer(entry, "highest", 0, top)
    elif names and not (signed or unit or "step" in entry or "offset" in entry):
        top = -1
    meaning = _option(entry, "meaning", _STANDARD)
    if meaning and _STANDARD[meaning].unit not in ("", unit):
        raise entry.error(f"{meaning} is in {_STANDARD[meaning].unit}; give that unit", "meaning")
    variable = Variable(
        name, bits, names, highest=top, unit=unit, step=step, offset=offset, signed=signed
    )
    variable.meaning = meaning
    if effect := _option(entry, "higher", _EFFECTS.values()):
        variable.higher = _EFFECTS[plain(effect)]
    elif meaning and _STANDARD[meaning].unit and top >= 0:
        # Only a quantity is sure to run the same way as the standard's; a code need not.
        variable.higher = _STANDARD[meaning].higher
    if "default" in entry:
        variable.default = entry.value(variable.keyed("default"))
    return variable
