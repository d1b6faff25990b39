"""Self-contained HTML pages: no script, and nothing fetched."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from leubench.base import printable
from leubench.documents._marks import SIMULATED, label, marked, verdict_line


def _plain(value: object) -> object:
    return printable(value) if type(value) is str else value


@cache
def _environment(package: str) -> Environment:
    folders = [PackageLoader(each, "_templates") for each in (package, "leubench.documents")]
    environment = Environment(
        loader=ChoiceLoader(folders),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_plain,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals |= {"SIMULATED": SIMULATED, "label": label, "marked": marked}
    environment.globals["verdict_line"] = verdict_line
    return environment


def page(package: str, template: str, /, **values: Any) -> bytes:
    """From the `_templates` folder of a job's package. It may extend `page.html`."""
    return _environment(package).get_template(template).render(values).encode()
