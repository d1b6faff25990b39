"""Turns the declaration of a header or a packet into a Python function that reads it quickly.

Construct makes several calls for each field. The function cuts each run of neighbouring variables
out of one large number instead, and makes none. Its source holds only numbers and names made here.
Users' layouts are never compiled; construct parses those itself.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from construct import Construct

from leubench.telegram._language.field_types import Field, Variable
from leubench.telegram._language.syntax import Fields, Repeat, When
from leubench.telegram._language.variable_kinds import Distance, Scale

Reader = Callable[[int, int, int, list[Field], list[Field]], int]
"""Takes all bits as a number, their count, the position to start at, a list to add the fields to,
and one for those with a spare value. Returns the position behind the last field. Raises
ValueError, for a shift by a negative count, if the bits end before that."""

READS_BEFORE_COMPILING = 30
"""Compiling takes as long as construct needs for so many, so a few telegrams go without it."""


class _Readers(dict[Fields, Reader | None]):
    """The reader of each declaration, once it has been asked for often enough; before, None."""

    def __init__(self) -> None:
        self._asked: Counter[Fields] = Counter()

    def __missing__(self, declaration: Fields) -> Reader | None:
        self._asked[declaration] += 1
        if self._asked[declaration] <= READS_BEFORE_COMPILING:
            return None
        return self.setdefault(declaration, compiled(declaration))


READERS = _Readers()


def compiled(declaration: Fields) -> Reader:
    source = _Source()
    lines = [
        "def read(number, size, at, fields, spare):",
        *_indented([*source.items(declaration.subcons), "return at"]),
    ]
    exec("\n".join(lines), source.namespace)
    function: Reader = source.namespace["read"]
    return function


def _indented(lines: Iterable[str]) -> Iterator[str]:
    return (f" {line}" for line in lines)


class _Source:
    """Variable number n is `variable_n` in the source, and its latest value is `value_n`."""

    def __init__(self) -> None:
        self.namespace: dict[str, Any] = {"Field": Field, "new": object.__new__}
        self._numbers: dict[Variable, int] = {}
        self._scale = "None"

    def items(self, items: Iterable[Construct]) -> Iterator[str]:
        for are_variables, group in groupby(items, lambda item: isinstance(item, Variable)):
            if are_variables:
                yield from self._run(list(group))
                continue
            for item in group:
                yield from self._when(item) if isinstance(item, When) else self._repeat(item)

    def _number(self, variable: Variable) -> int:
        number = self._numbers.setdefault(variable, len(self._numbers))
        self.namespace[f"variable_{number}"] = variable
        return number

    def _run(self, variables: Sequence[Variable]) -> Iterator[str]:
        width = sum(variable.bits for variable in variables)
        yield f"run = number >> size - at - {width} & {(1 << width) - 1}"
        offset = 0
        for variable in variables:
            n, mask = self._number(variable), (1 << variable.bits) - 1
            # Setting the slots here takes half as long as a call of Field's constructor.
            yield "field = new(Field)"
            yield f"field._variable = variable_{n}"
            yield f"field.value = value_{n} = run >> {width - offset - variable.bits} & {mask}"
            yield f"field.position = at + {offset}"
            yield f"field._scale = {self._scale if isinstance(variable, Distance) else None}"
            yield "fields.append(field)"
            if condition := _spare_condition(variable, n):
                yield f"if {condition}: spare.append(field)"
            if isinstance(variable, Scale):
                self._scale = f"value_{n}"
            offset += variable.bits
        yield f"at += {width}"

    def _when(self, when: When) -> Iterator[str]:
        yield f"if value_{self._number(when.variable)} in {set(when.values)}:"
        yield from _indented(self.items(when.body.subcons))

    def _repeat(self, repeat: Repeat) -> Iterator[str]:
        assert repeat.times is None, "only layouts have lists without a counter"
        entry = list(self.items(repeat.body.subcons))
        counter = list(self._run([repeat.counter]))
        count = f"value_{self._number(repeat.counter)}"
        if repeat.leading:
            # The entry stands in the source once, since compiling takes longer than reading.
            left = f"left_{len(self.namespace)}"
            self.namespace[left] = None
            yield f"{left} = None"
            yield f"while {left} != 0:"
            yield from _indented(entry)
            yield from _indented([f"if {left}: {left} -= 1", "else:"])
            yield from _indented(_indented([*counter, f"{left} = {count}"]))
        else:
            yield from counter
            yield f"for _ in range({count}):"
            yield from _indented(entry)


def _spare_condition(variable: Variable, n: int) -> str | None:
    if type(variable).is_spare is not Variable.is_spare:
        return f"variable_{n}.is_spare(value_{n})"
    first = variable.highest + 1
    while first in variable.names:
        first += 1
    if first >> variable.bits:
        return None
    return f"value_{n} >= {first} and value_{n} not in variable_{n}.names"
