"""The variables that the items of a layout file declare."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal

from leubench.base import choices, quote
from leubench.telegram._language import variables as _variables
from leubench.telegram._language.checked_mapping import Entry
from leubench.telegram._language.field_types import (
    LESS,
    MORE,
    NEUTRAL,
    UNKNOWN,
    Variable,
    plain,
    raw_number,
)
from leubench.telegram._language.syntax import N_ITER, Keys
from leubench.telegram._language.variable_kinds import Distance, Scale

STANDARD = {
    name: item
    for name, item in {**vars(_variables), N_ITER.name: N_ITER}.items()
    if isinstance(item, Variable) and item.label == name
}
"""The standard's variables by name. Where system versions differ, they are those of 2.1."""

_NO_MEANING = "none"
_DECIMAL = re.compile(r"-?[0-9]{1,9}(\.[0-9]{1,6})?")
_EFFECTS = {plain(effect): effect for effect in (LESS, MORE, NEUTRAL, UNKNOWN)}
_CODING = ("unit", "step", "offset", "signed", "highest", "values", "scaled_by")


def integer(entry: Entry, name: str, lowest: int, highest: int) -> int:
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


def _raw_key(table: Entry, key: str, top: int, taken: Mapping[int, object]) -> int:
    if not re.fullmatch("[0-9]{1,20}", key) or int(key) > top or int(key) in taken:
        raise table.error(f"should be a number from 0 to {top}, given once", key)
    return int(key)


def _names(entry: Entry, top: int) -> dict[int, str]:
    given = entry.get("values") or {}
    if not isinstance(given, Mapping):
        raise entry.error("should map raw numbers to names", "values")
    table = Entry(given, entry.at("values"), "values", Keys(*given))
    names: dict[int, str] = {}
    for key in given:
        name = table.text(key).strip()
        value = _raw_key(table, key, top, names)
        if not re.match(r"[^\W\d]", name) or raw_number(name) is not None:
            raise table.error(f"{quote(name)} would be taken for a number", key)
        if plain(name) in map(plain, names.values()):
            raise table.error(f"{quote(name)} is already in use", key)
        names[value] = name
    return names


def standard_variable(name: str, label: str, entry: Entry) -> Variable:
    """A field without `bits`: the standard's variable `label`, with its width, unit and codes."""
    if label.upper() not in STANDARD:
        hint = choices(label.upper(), STANDARD)
        hint = f"; {hint}" if hint.endswith("?") else ""
        raise entry.error(f"bits is missing, and {quote(label)} is no standard variable{hint}")
    if key := next((key for key in _CODING if key in entry), None):
        raise entry.error("needs bits; without them, the field is coded as in the standard", key)
    variable = STANDARD[label.upper()].keyed(name)
    variable.implied = False  # the layout need not use it to announce the same fields
    return _with_meaning(variable, entry)


def scale(name: str, entry: Entry) -> Scale:
    bits = integer(entry, "bits", 1, 8)
    given = entry.get("steps")
    if not given or not isinstance(given, Mapping):
        raise entry.error("steps should map raw numbers to metres, as {0: 0.1, 1: 1} does")
    table = Entry(given, entry.at("steps"), "steps", Keys(*given))
    steps: dict[int, Decimal] = {}
    for key in given:
        step = Decimal(_decimal(table, key, ""))
        value = _raw_key(table, key, (1 << bits) - 1, steps)
        if step <= 0 or step in steps.values():
            raise table.error("should be more than zero, and unlike the other steps", key)
        steps[value] = step
    return Scale(name, bits, steps)


def scaled_distance(name: str, entry: Entry) -> Distance:
    if key := next((key for key in ("unit", "step", "offset", "signed") if key in entry), None):
        raise entry.error("does not go with scaled_by, which counts metres", key)
    bits = integer(entry, "bits", 1, 32)
    top = (1 << bits) - 1
    highest = integer(entry, "highest", 0, top) if "highest" in entry else top
    distance = Distance(name, bits, _names(entry, top), highest=highest, unit="m")
    _with_meaning(distance, entry)
    return distance


def own_variable(name: str, entry: Entry) -> Variable:
    bits = integer(entry, "bits", 1, 64)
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
        top = integer(entry, "highest", 0, top)
    elif names and not (signed or unit or "step" in entry or "offset" in entry):
        top = -1
    variable = Variable(
        name, bits, names, highest=top, unit=unit, step=step, offset=offset, signed=signed
    )
    return _with_meaning(variable, entry)


def _with_meaning(variable: Variable, entry: Entry) -> Variable:
    """Take `meaning`, `higher` and `default` from the item."""
    meaning = _option(entry, "meaning", [*STANDARD, _NO_MEANING])
    if meaning and isinstance(variable, Scale):
        raise entry.error("does not go with a scale", "meaning")
    if meaning:
        variable.meaning, variable.higher = meaning, UNKNOWN
    if (model := STANDARD.get(meaning or "")) and model.unit:
        if model.unit != variable.unit:
            raise entry.error(f"{meaning} is in {model.unit}; give that unit", "meaning")
        if variable.highest >= 0:
            # Only a quantity is sure to run the same way as the standard's; a code need not.
            variable.higher = model.higher
    if effect := _option(entry, "higher", _EFFECTS.values()):
        variable.higher = _EFFECTS[plain(effect)]
    if "default" in entry:
        if isinstance(variable, Distance | Scale) and entry.text("default") not in (
            variable.names.values() if isinstance(variable, Distance) else ()
        ):
            raise entry.error("cannot depend on the scale, which encode chooses", "default")
        variable.default = entry.value(variable.keyed("default"))
    return variable
