"""The one verdict, and the two laws that it must keep."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from leubench.documents._marks import verdict_line
from leubench.evidence._measurement import Measurement
from leubench.evidence._verdict import Claim, decide

RANK = {"pass": 0, "error": 1, "fail": 2}
PROVEN = Claim("a", "proven")
states = st.sampled_from(["proven", "refuted", "undecided", "not covered"])
claims = st.lists(st.tuples(states, st.booleans(), st.booleans()), min_size=1, max_size=6).map(
    lambda rows: [Claim(f"c{n}", s, f"r{n}", *flags) for n, (s, *flags) in enumerate(rows)]
)


@pytest.mark.parametrize(
    ("given_claims", "options", "result"),
    [
        ([], {}, "error"),
        ([Claim("b")], {}, "error"),
        ([PROVEN], {}, "pass"),
        ([PROVEN], {"broken_off": True}, "error"),
        ([PROVEN, Claim("b")], {"strict": True}, "pass"),
        ([PROVEN, Claim("b", essential=True)], {}, "error"),
        ([PROVEN, Claim("b", "undecided")], {}, "pass"),
        ([PROVEN, Claim("b", "undecided")], {"strict": True}, "error"),
        ([PROVEN, Claim("b", "undecided", suspect=True)], {}, "error"),
        ([Claim("a", "refuted"), Claim("b", essential=True)], {}, "fail"),
    ],
)
def test_the_verdict(given_claims, options, result):
    assert decide(given_claims, **options).result == result


@given(claims, st.data(), st.booleans())
def test_a_worse_device_never_gets_a_better_verdict(before, data, strict):
    at = data.draw(st.integers(0, len(before) - 1))
    worse = [replace(before[at], state="refuted")]
    if before[at].state != "refuted":
        worse.append(replace(before[at], state="undecided", suspect=True))
    after = [*before[:at], data.draw(st.sampled_from(worse)), *before[at + 1 :]]
    assert RANK[decide(after, strict=strict).result] >= RANK[decide(before, strict=strict).result]


@given(claims, st.data())
def test_a_blinder_rig_never_turns_a_fail_into_a_pass_of_the_same_scope(before, data):
    blind = st.sampled_from([None, "undecided", "not covered"])
    after = [replace(each, state=data.draw(blind) or each.state) for each in before]
    seeing, blinder = decide(before), decide(after)
    if (seeing.result, blinder.result) == ("fail", "pass"):
        assert set(blinder.not_covered) - set(seeing.not_covered)


def test_the_line_states_the_scope_and_one_reason_is_told_once():
    unread = [Claim(f"output {n}", reason="No reader.") for n in range(1, 21)]
    verdict = decide([PROVEN, *unread, Claim("The loop", reason="No modem.")], scope="LEU B1")
    assert verdict_line(verdict, False) == "PASS for LEU B1 only; 2 things not covered"
    assert verdict.not_covered[0].endswith("output 11; output 12; and 8 more. No reader.")


@pytest.mark.parametrize(
    ("value", "grade", "more", "result"),
    [
        (17.9, "not measurable", {}, "pass"),
        (18.1, "not measurable", {}, "error"),
        (None, "not measurable", {"spoilt": True}, "error"),
        (30, "not judged", {}, "pass"),
        (30, "fail", {}, "fail"),
    ],
)
def test_a_measurement_is_a_claim(value, grade, more, result):
    level = Measurement("c1_level", value, "Vpp", 14, 18, "", grade, **more)
    assert decide([PROVEN, *level.claims()]).result == result
