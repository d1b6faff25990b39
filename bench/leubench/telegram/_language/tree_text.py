"""A decoded telegram for people: a tree with bit positions."""

from collections.abc import Iterator

from leubench.base import printable
from leubench.telegram._language.decode import Telegram
from leubench.telegram._language.describe import characters
from leubench.telegram._language.field_types import Field
from leubench.telegram._language.packets import DATA, PAYLOAD
from leubench.telegram._language.syntax import Tree


def render(telegram: Telegram) -> str:
    """One line for each field: its first bit, name, value and, where that differs, raw value."""
    return "\n".join(printable(line).replace("\n", "\\n") for line in _lines(telegram))


def _lines(telegram: Telegram) -> Iterator[str]:
    yield _line(0, 0, "header")
    yield from _node(telegram._header_tree, 1)
    shown = len(telegram.header)
    for packet in telegram.packets:
        yield _line(packet.fields[0].position, 0, f"packet {packet.nid}: {packet.title}")
        node = dict(packet._tree)
        if PAYLOAD in node:
            del node[DATA.name]
        yield from _node(node, 1)
        shown += len(packet.fields)
    if telegram.fill is not None:
        yield _line(telegram.fields[-1].position, 0, "packet 255: end of information")
        kind = {"1": "ones", "0": "zeros"}.get("".join(set(telegram.fill)), telegram.fill)
        if telegram.fill:
            start = telegram.fields[-1].position + 8
            yield _line(start, 0, f"fill, {len(telegram.fill)} bits: {kind}")
    elif telegram.rest:
        start = len(telegram.user_data.bits) - len(telegram.rest)
        yield _line(start, 0, f"no whole packet: {telegram.rest}")
        yield from (_field(field.name, field, 1) for field in telegram.fields[shown:])


def _node(node: Tree, depth: int) -> Iterator[str]:
    for key, value in node.items():
        if isinstance(value, Field):
            yield _field(key, value, depth)
        elif isinstance(value, dict):
            yield from _node(value, depth)
        elif (text := characters(key, value)) is not None:
            yield _line(None, depth, key, f'"{text}"')
        else:
            for number, entry in enumerate(value, 1):
                yield _line(None, depth, f"{key} #{number}")
                yield from _node(entry, depth + 1)


def _field(key: str, field: Field, depth: int) -> str:
    text = f"SPARE ({field.value})" if field.is_spare else field.text
    if not field.is_spare and text.split(" ")[0] != str(field.value):
        text += f" ({field.value})"
    return _line(field.position, depth, key, text)


def _line(position: int | None, depth: int, name: str, value: str = "") -> str:
    return f"{'' if position is None else position:>5}  {'  ' * depth + name:<27} {value}".rstrip()
