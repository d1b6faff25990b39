"""A run as JUnit XML, for a CI server."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from leubench.base import printable
from leubench.documents import SIMULATED
from leubench.verification._record import Record
from leubench.verification._steps import Outcome
from leubench.verification._views.facts import facts
from leubench.verification._views.wording import coverage, explanation, headline, reason

_JUNIT_TAGS = {"fail": "failure", "error": "error", "not tested": "skipped"}


def _element(parent: Element, tag: str, text: str = "", **attributes: str) -> Element:
    element = SubElement(parent, tag, {key: printable(value) for key, value in attributes.items()})
    element.text = printable(text) or None
    return element


def _case(suite: Element, group: str, name: str, outcome: Outcome, seconds: float) -> None:
    case = _element(suite, "testcase", classname=group, name=name, time=f"{seconds:.3f}")
    if tag := _JUNIT_TAGS.get(outcome.verdict):
        _element(case, tag, "\n".join(explanation(outcome)), message=outcome.message)


def as_junit(record: Record) -> bytes:
    run, root = record.run, Element("testsuites")
    prefix = "SIMULATED " * run.simulated + "NOT APPROVED DATA " * run.start.observed
    suite = _element(root, "testsuite", name=prefix + run.start.project)
    properties = _element(suite, "properties")
    verdict, line = run.decided(), f"{headline(run)}  {reason(run)}"
    stated = [("verdict", line), *(("not covered", each) for each in verdict.not_covered)]
    for name, value in [("simulated", str(run.simulated).lower()), *stated, *facts(record)]:
        _element(properties, "property", name=name, value=value)
    for index, (step, outcome) in enumerate(run.results()):
        seconds = sum(attempt.seconds for attempt in run.attempts.get(index, ()))
        _case(suite, f"{prefix}{step.part}", step.label, outcome, seconds)
    if verdict.result == "error" or (verdict.result == "fail" and not run.counts()["fail"]):
        # Skipped steps alone would leave a CI job green.
        _case(suite, f"{prefix}run", "complete", Outcome(verdict=verdict.result, message=line), 0)
    notes = [SIMULATED] * run.simulated + [line, *coverage(run)]
    _element(suite, "system-out", "\n".join([*notes, *(run.end.diagnosis if run.end else ())]))
    suite.set("tests", str(len(suite.findall("testcase"))))
    for name, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(name, str(len(suite.findall(f"testcase/{tag}"))))
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"
