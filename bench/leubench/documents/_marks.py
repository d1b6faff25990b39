"""The words for a verdict, and the marks on one that is no evidence about approved equipment."""

from leubench.evidence import Verdict

SIMULATED = "SIMULATED RUN: emulated devices, no evidence about real equipment"
OBSERVED = "NOT APPROVED DATA: the expected telegrams were learnt from an LEU"
_HEADLINES = {"pass": "PASS", "fail": "FAIL", "error": "ERROR, no verdict"}


def marks(simulated: bool, observed: bool) -> str:
    return " (simulated)" * simulated + " (not approved data)" * observed


def label(verdict: str) -> str:
    return verdict if verdict == "not tested" else verdict.upper()


def marked(verdict: str, simulated: bool, observed: bool = False) -> str:
    """The verdict in a word, for a footer or a table."""
    return _HEADLINES[verdict] + marks(simulated, observed)


def verdict_line(verdict: Verdict, simulated: bool, observed: bool = False, word: str = "") -> str:
    """Such as "PASS for LEU B1 only; 3 things not covered". `word` stands in for PASS."""
    line = (word or _HEADLINES[verdict.result]) + marks(simulated, observed)
    if verdict.scope:
        line += f" for {verdict.scope}" + " only" * (verdict.result == "pass")
    if count := len(verdict.not_covered):
        line += f"; {count} thing{'s' * (count > 1)} not covered"
    return line
