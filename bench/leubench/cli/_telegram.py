"""`leubench telegram`. What a command takes from the door is loaded only when it runs."""

import atexit
import gc
import json
from collections.abc import Iterator
from dataclasses import asdict
from enum import StrEnum
from pathlib import Path
from typing import Annotated, TextIO

import typer

from leubench import base, telegram
from leubench.base import InputError, printable
from leubench.cli._options import Json
from leubench.cli._output import BAD_INPUT, FAILED
from leubench.cli._telegram_io import Source, open_source, write_json_list, writing
from leubench.telegram import Line

app = typer.Typer(
    help="Decode, encode, shape, check and compare telegrams, without hardware.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


class Spelling(StrEnum):
    HEX = "hex"
    BASE64 = "base64"
    BINARY = "binary"


_TELEGRAMS = "A telegram in hex, base64 or binary, shaped or not; a file of them; or - for stdin."
Input = Annotated[str, typer.Argument(metavar="INPUT", help=_TELEGRAMS, show_default=False)]
Output = Annotated[Path | None, typer.Option("--output", "-o", help="Write to this file.")]
LayoutFiles = Annotated[
    list[Path] | None,
    typer.Option(
        "--layout",
        help="A layout for the data in packet 44: a file, or a packaged one such as ctcs."
        " May be repeated.",
    ),
]
Format = Annotated[
    Spelling, typer.Option("--format", case_sensitive=False, help="How to spell the telegram.")
]
Decoded = Iterator[tuple[Line, "telegram.Telegram | None"]]


@app.callback()
def _start() -> None:
    # Sparing the loaded libraries a last collection saves a tenth of a short run.
    atexit.register(gc.freeze)


@app.command()
def decode(
    given: Input = "-",
    layout: LayoutFiles = None,
    as_yaml: Annotated[
        bool, typer.Option("--yaml", help="Print the text that `encode` turns back into bits.")
    ] = False,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Show the fields of telegrams, and what is wrong with them."""
    if as_json and as_yaml:
        raise typer.BadParameter("give either --json or --yaml")
    source = open_source(given)
    decoded = _decoded(source, source.lines(), _layouts(layout))
    with writing(output, source) as out:
        if as_json:
            _write_json(out, decoded)
        else:
            (_write_yaml if as_yaml else _write_trees)(out, source, decoded)


def _layouts(paths: list[Path] | None) -> "telegram.Layouts | None":
    return telegram.load_layouts(paths) if paths else None


def _decoded(source: Source, lines: Iterator[Line], layouts: "telegram.Layouts | None") -> Decoded:
    for line in lines:
        found = telegram.decode(line.user, layouts) if line.user and not line.fault else None
        if found and found.problems:
            source.worsen(FAILED)
        yield line, found


def _write_json(out: TextIO, decoded: Decoded) -> None:
    """One JSON list, with a telegram on each line."""
    gap = ""
    out.write("[")
    for line, found in decoded:
        if found:
            user, fields = f'"{found.user_data.hex}"', telegram.fields_as_json(found)
            problems = json.dumps(list(map(str, found.problems))) if found.problems else "[]"
        else:
            user, fields, problems = "null", "[]", json.dumps([line.fault])
        head = f'"line": {line.number}, "user_data": {user}'
        out.write(f'{gap}{{{head}, "fields": {fields}, "problems": {problems}}}')
        gap = ",\n"
    out.write("]\n")


def _write_trees(out: TextIO, source: Source, decoded: Decoded) -> None:
    gap = ""
    for line, found in decoded:
        if found:
            form = "long" if found.user_data.is_long else "short"
            place = "" if source.is_literal else f"line {line.number}: "
            out.write(f"{gap}{place}{form} telegram\n{telegram.render(found)}\n")
            out.writelines(f"PROBLEM  {printable(str(problem))}\n" for problem in found.problems)
            gap = "\n"


def _write_yaml(out: TextIO, source: Source, decoded: Decoded) -> None:
    """One telegram as a mapping, to paste into a project; several as a list."""
    held, count = None, 0
    for line, found in decoded:
        if found:
            for problem in found.problems:
                source.complain(line.number, problem, FAILED)
            if held:
                out.write(telegram.dump([held]))
            held, count = telegram.describe(found), count + 1
    if held:
        out.write(telegram.dump(held if count == 1 else [held]))


@app.command()
def encode(
    given: Annotated[
        str,
        typer.Argument(
            metavar="INPUT",
            help="A description in YAML or a list of them: a file, the text, or - for stdin.",
            show_default=False,
        ),
    ] = "-",
    layout: LayoutFiles = None,
    shaped: Annotated[bool, typer.Option("--shaped", help="Shape the telegram too.")] = False,
    spelling: Format = Spelling.HEX,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Build telegrams from their fields in km/h, metres and per mille."""
    source, layouts, spell = open_source(given), _layouts(layout), telegram.speller(spelling)
    document = base.parse_yaml(source.text, source.name)
    if not document.data:
        raise InputError("describes no telegram", source.name)
    several = isinstance(document.data, list)
    users: dict[int, telegram.UserData] = {}
    results: list[dict[str, object]] = []
    for index, description in enumerate(document.data if several else [document.data]):
        at = (index,) if several else ()
        try:
            users[index] = telegram.encode(description, layouts)
        except telegram.TelegramError as error:
            source.complain(document.line((*at, *error.location)), error, BAD_INPUT)
            results.append({"user_data": None, "problems": [str(error)]})
            continue
        problems = [str(problem) for problem in telegram.decode(users[index], layouts).problems]
        for problem in problems:
            source.complain(document.line(at), problem, FAILED)
        results.append({"user_data": spell(users[index]), "problems": problems})
    if shaped:
        for index, found in zip(users, telegram.shape_many(users.values()), strict=True):
            results[index]["shaped"] = spell(found)
    with writing(output, source) as out:
        if as_json:
            write_json_list(out, [results])
        elif users:
            # A gap would move later telegrams onto the wrong line of whatever reads this.
            key = "shaped" if shaped else "user_data"
            out.writelines(f"{result.get(key) or 'not encoded'}\n" for result in results)


@app.command()
def shape(
    given: Input = "-",
    every: Annotated[bool, typer.Option("--all", help="A row for every valid shaping.")] = False,
    long: Annotated[
        bool, typer.Option("--long", "--force-long", help="Make short telegrams long.")
    ] = False,
    details: Annotated[
        bool, typer.Option("--details", help="Add the columns sb, esb, word9 and word10.")
    ] = False,
    errors_only: Annotated[
        bool, typer.Option("--errors-only", help="Leave out the rows without an error.")
    ] = False,
    spelling: Format = Spelling.HEX,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Shape user data and unshape shaped telegrams, as CSV: deshaped;shaped;errorcode."""
    source = open_source(given)
    table = telegram.ShapingTable(spelling, every, long, details, errors_only)
    parts, columns = table.parts(source.chunks()), table.columns
    with writing(output, source) as out:
        if as_json:
            keyed = ([dict(zip(columns, row, strict=True)) for row in rows] for rows in parts)
            write_json_list(out, keyed)
        else:
            out.write(table.csv([columns]))
            out.writelines(map(table.csv, parts))


@app.command()
def check(given: Input = "-", as_json: Json = False, output: Output = None) -> None:
    """Test shaped telegrams against every condition of SUBSET-036."""
    source = open_source(given)
    chunks = source.chunks(only_shaped=True)
    with writing(output, source) as out:
        if as_json:
            write_json_list(out, ([_verdict(line) for line in chunk] for chunk in chunks))
        else:
            valid = [not line.fault for chunk in chunks for line in chunk]
            out.write(f"valid: {sum(valid)} of {len(valid)}\n")


def _verdict(line: Line) -> dict[str, object]:
    if line.unreadable:
        return {"line": line.number, "broken": ["input"], "error": line.unreadable}
    return {"line": line.number, "broken": line.broken}


@app.command()
def diff(
    expected: Annotated[str, typer.Argument(metavar="EXPECTED", help=_TELEGRAMS)],
    read: Annotated[str, typer.Argument(metavar="READ", help="The same, with as many telegrams.")],
    layout: LayoutFiles = None,
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Compare user bits, and show each difference by field with its effect on safety."""
    if expected == read == "-":
        raise InputError("only one side can come from standard input")
    sources, layouts = (open_source(expected), open_source(read)), _layouts(layout)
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
                found = telegram.diff(before.user, after.user, layouts)
            same = not (found or faults)
            equal += same
            if as_json:
                result = {"line": after.number, "equal": same, "errors": faults}
                results.append({**result, "differences": [asdict(item) for item in found]})
            else:
                place = f"line {after.number}: " if len(new) > 1 else ""
                out.writelines(f"{place}{difference}\n" for difference in found)
        if equal < len(new):
            sources[1].worsen(FAILED)
        if as_json:
            write_json_list(out, [results])
        else:
            out.write(f"equal in every user bit: {equal} of {len(new)}\n")


@app.command()
def group(
    balises: Annotated[
        list[str],
        typer.Argument(
            metavar="BALISE...",
            help="For each balise, its telegram or a file of all telegrams that it can send.",
        ),
    ],
    as_json: Json = False,
    output: Output = None,
) -> None:
    """Check that the balises of one group make a consistent message."""
    sources = [open_source(given) for given in balises]
    problems, members = [], []
    for number, source in enumerate(sources, 1):
        users = []
        for line, found in _decoded(source, source.lines(), None):
            faults = found.problems if found else [line.fault]
            problems += [f"balise {number}, line {line.number}: {fault}" for fault in faults]
            users += [found.user_data] if found else []
        members.append(users)
    problems += telegram.check_group(members)
    with writing(output, *sources) as out:
        if problems:
            sources[0].worsen(FAILED)
        if as_json:
            out.write(json.dumps({"problems": problems}) + "\n")
        else:
            out.write(printable("\n".join(problems) or "the group is consistent") + "\n")
