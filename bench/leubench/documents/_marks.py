"""The words for a verdict, and the marks on one that is no evidence about approved equipment."""

SIMULATED = "SIMULATED RUN: emulated devices, no evidence about real equipment"
OBSERVED = "NOT APPROVED DATA: the expected telegrams were learnt from an LEU"
_HEADLINES = {"pass": "PASS", "fail": "FAIL", "error": "ERROR, no verdict"}


def marked(verdict: str, simulated: bool, observed: bool) -> str:
    return _HEADLINES[verdict] + marks(simulated, observed)


def marks(simulated: bool, observed: bool) -> str:
    return " (simulated)" * simulated + " (not approved data)" * observed


def label(verdict: str) -> str:
    return verdict if verdict == "not tested" else verdict.upper()
