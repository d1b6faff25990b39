"""`leubench baseline` and `leubench compare`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from leubench import lab, telegram
from leubench.base import write_file
from leubench.cli import _options as options
from leubench.cli._output import STATUS, print_json, show, tell


def baseline(
    directory: Annotated[Path, Argument(metavar="DIR", help="The folder of a run's record.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The file to write.")],
    label: Annotated[
        str | None, Option(metavar="TEXT", help="What comparisons call it. By default as the file.")
    ] = None,
) -> None:
    """Keep a finished run as the reference for a firmware version."""

    kept = lab.keep_baseline(directory, output, label)
    tell(f"Wrote {output}: {kept.title}. {kept.run.conclusion()[1]}")


def compare(
    old: Annotated[Path, Argument(help="A baseline file, or the folder of a run's record.")],
    new: Annotated[Path, Argument(help="The same.")],
    tolerance: Annotated[
        list[str] | None,
        Option(metavar="NAME=AMOUNT", help="Such as c1_level=0.2 or switching_time=15%."),
    ] = None,
    layout: Annotated[
        list[Path] | None, Option(metavar="FILE", help="A layout of packet 44. Repeatable.")
    ] = None,
    html: Annotated[Path | None, Option(metavar="FILE", help="Write a page as well.")] = None,
    as_json: options.Json = False,
) -> None:
    """Compare two runs: telegrams, verdicts, coverage, and drift in timing and levels."""

    tolerances, layouts = lab.parse_tolerances(tolerance or ()), telegram.load_layouts(layout or [])
    result = lab.compare(lab.read_reference(old), lab.read_reference(new), tolerances, layouts)
    if html:
        write_file(html, lab.comparison_html(result))
        tell(f"Wrote {html}")
    if as_json:
        print_json(lab.comparison_json(result))
    else:
        show(lab.comparison_summary(result))
    raise typer.Exit(STATUS[lab.conclusion(result)[1]])
