"""What packets are declared with: construct's Struct, and the language's conditions and repeats."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import Any, TypeAlias

from construct import Construct, IfThenElse, Pass, Struct, Subconstruct

from leubench.telegram._language.field_types import Field, Variable

Item: TypeAlias = "Construct | Iterable[Item]"
"""A variable, condition or repeat, or a tuple of them that several packets share."""

Tree = dict[str, "Field | list[Tree] | Tree"]
"""Fields by key, with a list for each repeat. Counters and absent fields have no entry."""

_serial = count()


class Keys:
    """The keys that one mapping of a description may have."""

    def __init__(self, *names: str) -> None:
        self.by_upper = {name.upper(): name for name in names}
        self.exact = frozenset(self.by_upper.values())


class Fields(Struct):  # type: ignore[misc]
    """A Struct whose values are their own context. Construct's general one costs more than the
    few fields of a packet do."""

    def _parse(self, stream: Any, context: Any, path: str) -> dict[str, Any]:
        values = {"_": context}
        for item in self.subcons:
            values[item.name] = item._parse(stream, values, path)
        del values["_"]
        return values

    @cached_property
    def known(self) -> "Keys":
        return Keys(*keys(self))

    @cached_property
    def dependants(self) -> "dict[object, list[When | Repeat]]":
        """The conditions and lists among the items, by the variable that decides on them."""
        found: dict[object, list[When | Repeat]] = {}
        for item in self.subcons:
            if isinstance(item, When | Repeat):
                decider = item.variable if isinstance(item, When) else item.times
                found.setdefault(decider, []).append(item)
        return found


def struct(*items: Item) -> Fields:
    return Fields(*_flat(items))


def _flat(items: Iterable[Item]) -> Iterator[Construct]:
    for item in items:
        if isinstance(item, Construct):
            yield item
        else:
            yield from _flat(item)


def _latest(context: Any, key: str) -> int:
    """The value of a variable in this or an enclosing Struct."""
    while key not in context:
        context = context["_"]
    return int(context[key].value)


class When(IfThenElse):  # type: ignore[misc]
    """Fields that are sent only if an earlier variable has one of the given values."""

    def __init__(self, variable: Variable, values: int | Collection[int], *items: Item) -> None:
        self.variable = variable
        self.values = (values,) if isinstance(values, int) else values
        self.body = struct(*items)
        super().__init__(self._holds, self.body, Pass)
        self.name = f"?{next(_serial)}"

    def _holds(self, context: Any) -> bool:
        return _latest(context, self.variable.name) in self.values

    def _parse(self, stream: Any, context: Any, path: str) -> Any:
        return self.body._parse(stream, context, path) if self._holds(context) else None


N_ITER = Variable("N_ITER", 5)


class Repeat(Subconstruct):  # type: ignore[misc]
    """A list: its counter, then so many entries. `times` stands in for a counter of its own."""

    leading = 0
    """Entries that come before the counter, which does not count them."""

    def __init__(
        self,
        name: str,
        *items: Item,
        counter: Variable = N_ITER,
        times: Variable | int | None = None,
    ) -> None:
        self.body = struct(*items)
        super().__init__(self.body)
        self.name = name
        self.counter = counter
        self.times = times

    def _parse(self, stream: Any, context: Any, path: str) -> list[Any]:
        entries = [self._entry(stream, context, path) for _ in range(self.leading)]
        if self.times is None:
            more = self.counter._parse(stream, context, path).raw
        else:
            more = self.times if isinstance(self.times, int) else _latest(context, self.times.name)
        return entries + [self._entry(stream, context, path) for _ in range(more)]

    def _entry(self, stream: Any, context: Any, path: str) -> Any:
        return stream.block(self.body, context)


class OneOrMore(Repeat):
    """The standard's usual list: the first entry, N_ITER, then the further entries."""

    leading = 1


def keys(body: Struct) -> Iterator[str]:
    """The keys that a description can give for a Struct, under any condition."""
    for item in body.subcons:
        if isinstance(item, When):
            yield from keys(item.body)
        else:
            yield item.name


def tree(parsed: Mapping[str, Any]) -> Tree:
    """What a Struct parsed, with conditional fields beside the others."""
    result: Tree = {}
    for key, value in parsed.items():
        if isinstance(value, Field):
            result[key] = value
        elif key.startswith("?"):
            result.update(tree(value or {}))
        elif isinstance(value, list):
            result[key] = [tree(entry) for entry in value]
        elif not key.startswith("_"):
            result[key] = tree(value)
    return result


@dataclass(frozen=True)
class Layout:
    """The fields of one user's data in packet 44."""

    title: str
    body: Fields


class Layouts:
    """The layouts for packet 44 that `load_layouts` read. `Layouts()` holds none."""

    def __init__(self, by_user: Mapping[tuple[int, int | None], Layout] | None = None) -> None:
        self._by_user = dict(by_user or {})

    def _find(self, nid_xuser: int, nid_ntc: int | None) -> Layout | None:
        return self._by_user.get((nid_xuser, nid_ntc)) or self._by_user.get((nid_xuser, None))

    def __len__(self) -> int:
        return len(self._by_user)
