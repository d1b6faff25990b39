"""The operator at a terminal, and the consents that options gave in advance."""

import sys
from collections.abc import Mapping

from leubench.base import fold
from leubench.cli._dialogue import Terminal
from leubench.programming import Consent


class Consenting(Terminal):
    def __init__(self, given: Mapping[Consent, bool]) -> None:
        self._given = {consent for consent in given if given[consent]}
        self._gone = False

    def ask(self, question: str) -> str:
        if self._gone:
            raise KeyboardInterrupt
        try:
            return super().ask(question)
        except KeyboardInterrupt:
            self._gone = True
            raise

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
