"""The operator at a terminal."""

import sys

from leubench.base import Consent, fold, printable
from leubench.cli._output import tell


class Terminal:
    """Questions go to standard error, which leaves `--json` intact."""

    def __init__(self, **given: bool) -> None:
        """By the name of each `Consent`: whether an option gave it in advance."""
        self._given = {Consent[name.upper()] for name in given if given[name]}
        self._gone = False

    def ask(self, question: str) -> str:
        if self._gone:
            raise KeyboardInterrupt
        self._gone = True  # until there is an answer
        print(printable(question), end=": ", file=sys.stderr, flush=True)
        line = sys.stdin.buffer.readline(65536) if sys.stdin else b""
        if not line or not sys.stdin.isatty():
            tell("")
        if not line:
            raise KeyboardInterrupt
        self._gone = False
        return line.decode(sys.stdin.encoding, "replace").removeprefix("\ufeff").strip()

    def say(self, message: str) -> None:
        tell(message)

    def allows(self, consent: Consent, question: str, answer: str = "yes") -> bool:
        if consent in self._given:
            return True
        if Consent.WRITE in self._given and not (sys.stdin and sys.stdin.isatty()):
            return False  # A script must not hang on a question that it did not expect.
        try:
            typed = fold(self.ask(f"{question} Type {answer}"))
        except KeyboardInterrupt:
            return False
        return typed == fold(answer) or (typed, answer) == ("y", "yes")
