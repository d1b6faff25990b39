"""Layout files tell what a NID_XUSER's data in packet 44 means. They are data, never code."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from construct import Construct, Container

from leubench.base import MIB, InputError, choices, fixture, parse_yaml, quote, read_text
from leubench.telegram._bits import LONG_BITS, TelegramError
from leubench.telegram._language import layout_fields
from leubench.telegram._language.checked_mapping import Entry, Location
from leubench.telegram._language.field_types import Variable
from leubench.telegram._language.layout_fields import integer
from leubench.telegram._language.syntax import (
    N_ITER,
    Keys,
    Layout,
    Layouts,
    OneOrMore,
    Repeat,
    When,
    keys,
    struct,
)
from leubench.telegram._language.variable_kinds import Distance, Length, Opaque, Scale
from leubench.telegram._language.variables import L_PACKET, NID_NTC, NID_PACKET, NID_XUSER

MAX_NESTING = 8
MAX_ITEMS = 1000

Scope = Mapping[str, Variable]
"""The fields that are always sent before an item, by their names in capitals."""

_NAME = re.compile(r"[^\W\d_]\w{0,39}")
_FILE = Keys("version", "title", "NID_XUSER", "NID_NTC", "fields")
_FIELD = (
    *("name", "bits", "unit", "step", "offset", "signed", "highest", "values"),
    *("default", "meaning", "higher"),
)
_KINDS_1 = {
    "when": Keys("when", "is", "is_not", "fields"),
    "repeat": Keys("repeat", "count_bits", "times", "fields"),
    "rest": Keys("rest"),
    "name": Keys(*_FIELD),
}
_KINDS_2 = {
    **_KINDS_1,
    "name": Keys(*_FIELD, "scaled_by", "key"),
    "one_or_more": Keys("one_or_more", "count_bits", "fields"),
    "length": Keys("length", "bits", "from", "after", "step"),
    "scale": Keys("scale", "bits", "steps"),
}
_KINDS = {"1": _KINDS_1, "2": _KINDS_2}
"""By the file's version: each kind of item, known by its first key."""


def layout_files(name: str | Path, folder: Path = Path()) -> dict[str, Path]:
    """The files that a user means by `name`, under the names by which a record lists them.

    That is the file of this name in `folder`, or else a packaged layout (`ctcs-2`) or all of a
    family (`ctcs`).
    """
    path, word = folder / name, str(name).lower()
    if not re.fullmatch("[a-z0-9-]{1,40}", word) or (path.exists() and not path.is_dir()):
        return {str(name): path}
    packaged = sorted(fixture("layouts").glob("*.yaml"))
    names = {file: (file.stem.partition("-")[0], file.stem) for file in packaged}
    if found := {f"packaged layout {f.stem}": f for f in packaged if word in names[f]}:
        return found
    hint = choices(word, dict.fromkeys(each for pair in names.values() for each in pair))
    raise InputError(f"is neither a file nor a packaged layout; {hint}", path)


def load_layouts(paths: Iterable[Path | str]) -> Layouts:
    """Read layouts, one for each NID_XUSER: files, or packaged ones by name. A fault raises
    InputError with file and line."""
    layouts: dict[tuple[int, int | None], Layout] = {}
    sources: dict[tuple[int, int | None], Path] = {}
    for path in dict.fromkeys(file for name in paths for file in layout_files(name).values()):
        document = parse_yaml(read_text(path, MIB), path)
        try:
            user, layout = _File(document.data).layout()
        except TelegramError as error:
            raise document.error(error.location, str(error)) from None
        if user in layouts:
            raise InputError(f"NID_XUSER {user[0]} already has a layout in {sources[user]}", path)
        layouts[user], sources[user] = layout, path
    return Layouts(layouts)


class _File:
    def __init__(self, data: object) -> None:
        self.top = Entry(data, (), "layout", _FILE)
        self.version = self.top.text("version").strip()
        if self.version not in _KINDS:
            raise self.top.error("only versions 1 and 2 of the layout file are known", "version")
        self.items = 0

    def layout(self) -> tuple[tuple[int, int | None], Layout]:
        top = self.top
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
            # From version 2 on, a list's field may have the name of one outside the list.
            may_hide = self.version != "1" and kind in ("name", "length")
            in_use = {*taken, *_sent_beside(items, None), *(() if may_hide else scope)}
            name = _name(entry, "key" if "key" in entry else kind, in_use)
            if kind in ("repeat", "one_or_more"):
                items.append(self._list(kind, name, entry, scope, depth))
            elif kind != "rest":
                scope[name.upper()] = self._variable(kind, name, entry, scope)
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
        if isinstance(data, str) and self.version != "1":
            data = {"name": data}
        given = {str(key).lower() for key in data} if isinstance(data, Mapping) else set()
        kinds = _KINDS[self.version]
        kind = next((kind for kind in kinds if kind in given), "name")
        try:
            return kind, Entry(data, location, "field", kinds[kind])
        except TelegramError as error:
            newer = any(given and given <= known.exact for known in _KINDS_2.values())
            if self.version == "1" and (newer or isinstance(data, str)):
                raise TelegramError(f"{error} (this needs version: 2)", error.location) from None
            raise

    def _variable(self, kind: str, name: str, entry: Entry, scope: Scope) -> Variable:
        if kind == "length":
            return _length(name, entry, scope)
        if kind == "scale":
            variable: Variable = layout_fields.scale(name, entry)
        elif "bits" not in entry and self.version != "1":
            variable = layout_fields.standard_variable(name, _name(entry, kind, set()), entry)
        elif "key" in entry:
            raise entry.error("goes only with a standard variable; give another name", "key")
        elif "scaled_by" in entry:
            if not isinstance(_earlier(entry, "scaled_by", scope), Scale):
                raise entry.error("should name Q_SCALE without bits, or a scale", "scaled_by")
            variable = layout_fields.scaled_distance(name, entry)
        else:
            variable = layout_fields.own_variable(name, entry)
        _bind_to_scale(variable, entry, scope)
        return variable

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

    def _list(self, kind: str, name: str, entry: Entry, scope: Scope, depth: int) -> Repeat:
        ways = ("count_bits" in entry) + ("times" in entry)
        if ways > 1 or (not ways and self.version == "1"):
            raise entry.error("give either count_bits or times", kind)
        items = self._items(entry, scope, set(), depth + 1, last=False)
        if not any(isinstance(item, Variable) for item in items):
            raise entry.error("needs a field that is always sent", kind)
        if "times" not in entry:
            bits = integer(entry, "count_bits", 1, 10) if ways else N_ITER.bits
            counter = Variable(N_ITER.name, bits)
            return (Repeat if kind == "repeat" else OneOrMore)(name, items, counter=counter)
        if entry.text("times").strip().isdecimal():
            return Repeat(name, items, times=integer(entry, "times", 1, LONG_BITS))
        return Repeat(name, items, times=_earlier(entry, "times", scope))


def _length(name: str, entry: Entry, scope: Scope) -> Length:
    is_standard = name.upper() == L_PACKET.name and "bits" not in entry
    bits = L_PACKET.bits if is_standard else integer(entry, "bits", 1, 32)
    length = Length(name, bits, integer(entry, "step", 1, 64) if "step" in entry else 1)
    if ("from" in entry) == ("after" in entry):
        raise entry.error("give either from or after, with the field where it starts", "length")
    length.after = "after" in entry
    head = {variable.name: variable for variable in (NID_PACKET, NID_XUSER)}
    anchors = {**head, **scope, name.upper(): length}
    length.anchor = _in_scope(entry, "after" if length.after else "from", anchors)
    return length


def _bind_to_scale(variable: Variable, entry: Entry, scope: Scope) -> None:
    """One scale holds at a time, so a distance is always counted in the last that was sent."""
    scale = next((earlier for earlier in scope.values() if isinstance(earlier, Scale)), None)
    if scale and (isinstance(variable, Scale) or variable.name.upper() == scale.name.upper()):
        raise entry.error(f"the scale {scale.name} still holds here, and cannot be replaced")
    if isinstance(variable, Distance):
        if scale is None:
            raise entry.error(f"{variable.name} needs a Q_SCALE before it, or else bits and a unit")
        variable.steps = scale.steps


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
    if name.upper() == L_PACKET.name and key != "length":
        hint = "in version 2, write {length: L_PACKET, from: NID_XUSER} or the like"
        raise entry.error(f"{quote(name)} is a reserved word; {hint}", key)
    if name.upper() == "TEXT" or hasattr(Container, name):
        raise entry.error(f"{quote(name)} is a reserved word; take another name", key)
    if name.upper() in taken:
        raise entry.error(f"{quote(name)} is already in use", key)
    return name


def _earlier(entry: Entry, key: str, scope: Scope) -> Variable:
    """The field on whose value an item depends."""
    variable = _in_scope(entry, key, scope)
    if isinstance(variable, Length):
        raise entry.error(f"{variable.name} is computed, so nothing can depend on it", key)
    return variable


def _in_scope(entry: Entry, key: str, scope: Scope) -> Variable:
    name = entry.text(key).strip().upper()
    if name not in scope:
        cause = f"{quote(name)} is no field that is always sent before this; {choices(name, scope)}"
        raise entry.error(cause, key)
    return scope[name]
