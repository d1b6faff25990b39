"""`telegram encode`."""

from collections.abc import Sequence
from pathlib import Path

from leubench.base import InputError, parse_yaml
from leubench.cli._output import BAD_INPUT, FAILED
from leubench.cli._telegram_io import open_source, speller, write_json_list, writing
from leubench.telegram import TelegramError, UserData, decode, encode, load_layouts


def encode_telegrams(
    given: str,
    paths: Sequence[Path],
    spelling: str,
    output: Path | None,
    *,
    shaped: bool,
    as_json: bool,
) -> None:
    source, layouts = open_source(given), load_layouts(paths)
    document = parse_yaml(source.text, source.name)
    if not document.data:
        raise InputError("describes no telegram", source.name)
    several = isinstance(document.data, list)
    users: dict[int, UserData] = {}
    results: list[dict[str, object]] = []
    for index, description in enumerate(document.data if several else [document.data]):
        at = (index,) if several else ()
        try:
            users[index] = encode(description, layouts)
        except TelegramError as error:
            source.complain(document.line((*at, *error.location)), error, BAD_INPUT)
            results.append({"user_data": None, "problems": [str(error)]})
            continue
        problems = [str(problem) for problem in decode(users[index], layouts).problems]
        for problem in problems:
            source.complain(document.line(at), problem, FAILED)
        results.append({"user_data": speller(spelling)(users[index]), "problems": problems})
    if shaped:
        from leubench.telegram import shape_many

        for index, telegram in zip(users, shape_many(users.values()), strict=True):
            results[index]["shaped"] = speller(spelling)(telegram)
    with writing(output, source) as out:
        if as_json:
            write_json_list(out, [results])
        elif users:
            # A gap would move later telegrams onto the wrong line of whatever reads this.
            key = "shaped" if shaped else "user_data"
            out.writelines(f"{result.get(key) or 'not encoded'}\n" for result in results)
