"""`telegram decode`, `telegram diff` and `telegram group`."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TextIO

from leubench import telegram as library
from leubench.base import InputError, printable
from leubench.cli._output import FAILED
from leubench.cli._telegram_io import Source, open_source, write_json_list, writing
from leubench.telegram import Layouts, Line, Telegram, decode, render

Decoded = Iterator[tuple[Line, Telegram | None]]


def _layouts(paths: Sequence[Path]) -> Layouts | None:
    return library.load_layouts(paths) if paths else None


def _decoded(source: Source, lines: Iterator[Line], layouts: Layouts | None) -> Decoded:
    for line in lines:
        telegram = decode(line.user, layouts) if line.user and not line.fault else None
        if telegram and telegram.problems:
            source.status = max(source.status, FAILED)
        yield line, telegram


def decode_telegrams(given: str, layouts: Sequence[Path], style: str, output: Path | None) -> None:
    source = open_source(given)
    decoded = _decoded(source, source.lines(), _layouts(layouts))
    with writing(output, source) as out:
        if style == "json":
            write_json_list(out, ([_as_json(*pair)] for pair in decoded))
        elif style == "yaml":
            _write_yaml(out, source, decoded)
        else:
            _write_trees(out, source, decoded)


def _as_json(line: Line, telegram: Telegram | None) -> dict[str, object]:
    if telegram is None:
        return {"line": line.number, "user_data": None, "fields": [], "problems": [line.fault]}
    return {
        "line": line.number,
        "user_data": telegram.user_data.hex,
        "fields": [(field.name, field.value) for field in telegram.fields],
        "problems": [str(problem) for problem in telegram.problems],
    }


def _write_trees(out: TextIO, source: Source, decoded: Decoded) -> None:
    gap = ""
    for line, telegram in decoded:
        if telegram:
            form = "long" if telegram.user_data.is_long else "short"
            place = "" if source.is_literal else f"line {line.number}: "
            out.write(f"{gap}{place}{form} telegram\n{render(telegram)}\n")
            out.writelines(f"PROBLEM  {printable(str(problem))}\n" for problem in telegram.problems)
            gap = "\n"


def _write_yaml(out: TextIO, source: Source, decoded: Decoded) -> None:
    """One telegram as a mapping, to paste into a project; several as a list."""
    from leubench.telegram import dump

    held, count = None, 0
    for line, telegram in decoded:
        if telegram:
            for problem in telegram.problems:
                source.complain(line.number, problem, FAILED)
            if held:
                out.write(dump([held]))
            held, count = library.describe(telegram), count + 1
    if held:
        out.write(dump(held if count == 1 else [held]))


def diff_telegrams(
    expected: str, read: str, paths: Sequence[Path], output: Path | None, *, as_json: bool
) -> None:
    if expected == read == "-":
        raise InputError("only one side can come from standard input")
    sources, layouts = (open_source(expected), open_source(read)), _layouts(paths)
    old, new = (list(source.lines()) for source in sources)
    if len(old) != len(new):
        raise InputError(f"{len(old)} telegrams are expected, but {len(new)} were read")
    with writing(output, *sources) as out:
        results: list[object] = []
        equal = 0
        for before, after in zip(old, new, strict=True):
            faults = [line.fault for line in (before, after) if line.fault]
            found = []
            if before.user and after.user and not faults:
                found = library.diff(before.user, after.user, layouts)
            same = not (found or faults)
            equal += same
            if as_json:
                result = {"line": after.number, "equal": same, "errors": faults}
                results.append({**result, "differences": [asdict(item) for item in found]})
            else:
                place = f"line {after.number}: " if len(new) > 1 else ""
                out.writelines(f"{place}{difference}\n" for difference in found)
        if equal < len(new):
            sources[1].status = max(sources[1].status, FAILED)
        if as_json:
            write_json_list(out, [results])
        else:
            out.write(f"equal in every user bit: {equal} of {len(new)}\n")


def check_balises(balises: Sequence[str], output: Path | None, *, as_json: bool) -> None:
    sources = [open_source(given) for given in balises]
    problems, group = [], []
    for number, source in enumerate(sources, 1):
        users = []
        for line, telegram in _decoded(source, source.lines(), None):
            faults = telegram.problems if telegram else [line.fault]
            problems += [f"balise {number}, line {line.number}: {fault}" for fault in faults]
            users += [telegram.user_data] if telegram else []
        group.append(users)
    problems += library.check_group(group)
    with writing(output, *sources) as out:
        if problems:
            sources[0].status = max(sources[0].status, FAILED)
        if as_json:
            out.write(json.dumps({"problems": problems}) + "\n")
        else:
            out.write(printable("\n".join(problems) or "the group is consistent") + "\n")
