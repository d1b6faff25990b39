"""Questions to the operator. They go to standard error, which leaves `--json` intact."""

import sys

from leubench.base import InputError, fold, printable
from leubench.cli._output import tell


class Terminal:
    def ask(self, question: str) -> str:
        print(printable(question), end=": ", file=sys.stderr, flush=True)
        line = sys.stdin.buffer.readline(65536) if sys.stdin else b""
        if not line or not sys.stdin.isatty():
            tell("")
        if not line:
            raise KeyboardInterrupt
        return line.decode(sys.stdin.encoding, "replace").removeprefix("\ufeff").strip()

    def say(self, message: str) -> None:
        tell(message)

    def agrees(self, question: str) -> bool:
        try:
            return fold(self.ask(f"{question} Type yes")) in ("y", "yes")
        except KeyboardInterrupt:
            return False


def confirm_track_blocked(confirmed: bool) -> None:
    question = (
        "This rig is marked as installed: the LEU will send proceed aspects on its own.\n"
        "Is the track blocked, and are the balises shielded?"
    )
    if not confirmed and not Terminal().agrees(question):
        raise InputError("not confirmed, so no lamp was driven; block the track, then give --yes")
