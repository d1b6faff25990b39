"""`leubench report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from leubench import lab, verification
from leubench.cli._output import tell


def report(
    directory: Annotated[Path, Argument(metavar="DIR", help="The folder of a run's record.")],
    form: Annotated[
        str | None,
        Option("--format", help="html, pdf, junit or csv. By default as the file ends, or html."),
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="By default beside the record.")
    ] = None,
) -> None:
    """Make a report from a run's record, finished or not."""
    name = verification.report_format(form, output)
    folder = directory if directory.is_dir() else directory.parent
    output = output or folder / f"report.{'xml' if name == 'junit' else name}"
    if lab.is_soak(directory):
        tell(f"Wrote {output}. {lab.report_soak(directory, name, output).conclusion()[1]}")
        return
    record = verification.read_record(directory)
    verification.write_report(record, name, output)
    tell(f"Wrote {output}: {verification.headline(record.run)}. {verification.reason(record.run)}")
