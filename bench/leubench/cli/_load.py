"""`leubench load`: what comes before its verification."""

from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import typer
from rich.text import Text

from leubench.base import RigError, interruptible, require_empty
from leubench.cli._output import PASSED, console, print_json, tell
from leubench.cli._run import STATUS, Prepared, Request
from leubench.documents import plain
from leubench.evidence import fresh_directory
from leubench.programming import (
    Loading,
    Operator,
    data_problems,
    headline,
    require_approved,
    require_blocked_track,
    save_before,
    sentence,
)
from leubench.project import Project
from leubench.rig import Rig, RigSpec
from leubench.verification import Controls

_MOST_LINES = 12


@dataclass
class Load:
    request: Request
    operator: Operator
    dry_run: bool
    as_json: bool

    def __call__(self, project: Project, spec: RigSpec) -> Prepared:
        """Returns only once all is read back as written; otherwise it ends the command."""
        require_approved(project)
        rig, leus = Rig(spec), project.select(self.request.leus)
        loading = Loading(Controls(project, rig), leus, self.operator)
        if problems := data_problems(project, leus):
            self._leave("fail", "\n".join(["The data fails its checks.", *problems]), loading, rig)
        if self.request.out:
            require_empty(self.request.out)
        if spec.options.installed:  # Even a dry run powers the LEU.
            require_blocked_track(self.operator)
        place = None
        try:
            with interruptible(), closing(rig):
                loading.inspect()
                if not self.dry_run:
                    loading.confirm()
                    place = self.request.out or fresh_directory(project.name)
                    save_before(place, loading.items)
                    loading.load()
        except (RigError, KeyboardInterrupt) as error:
            self._leave("error", sentence(error), loading, rig, place)
        if place is None:
            self._leave("dry run", "The data passes its checks.", loading, rig)
        if not loading.proven:
            self._leave("fail", "The read-back differs (loaded -> read).", loading, rig, place)
        names = ", ".join(item.name for item in loading.items)
        tell(f"Loaded and read back: {names}. What was there before is saved in {place}.")
        note = " ".join([f", after loading and reading back {names}.", *loading.left_out])
        return Prepared(place, note.rstrip("."), _facts(loading))

    def _leave(
        self, verdict: str, message: str, loading: Loading, rig: Rig, place: Path | None = None
    ) -> NoReturn:
        advice = loading.advice()
        if place:
            advice.append(f"What was there before is saved in {place}.")
        if self.as_json:
            document = {"verdict": verdict, "simulated": rig.simulated, "reason": message}
            print_json({**document, "advice": advice, "steps": [], **_facts(loading)})
        lines = [line for item in loading.items for line in item.differences[:_MOST_LINES]]
        first = Text.assemble(headline(verdict, rig.simulated), "  ", plain(message))
        console(stderr=self.as_json).print(first, *map(plain, [*lines, *advice]), sep="\n")
        raise typer.Exit(STATUS.get(verdict, PASSED))


def _facts(loading: Loading) -> dict[str, Any]:
    loads = [
        {
            "leu": item.leu.id,
            "what": item.name,
            "state": item.state,
            "differences": item.differences,
        }
        for item in loading.items
    ]
    return {"loads": loads, "not_loaded": loading.left_out}
