import pytest

from leubench.evidence._measurement import Measurement
from leubench.project._lamps import LampPattern
from leubench.project._load import load_project
from leubench.rig import Change, Reading
from leubench.telegram import UserData
from leubench.telegram._bits import read
from leubench.verification._judging.changes import Watch, judge_change
from leubench.verification._judging.durations import duration
from leubench.verification._judging.telegrams import Judge
from leubench.verification._planning.plan import make_plan
from runs import PROJECT
from support import VECTORS

SAMPLE = load_project(PROJECT)
JUDGE = Judge(SAMPLE)
STEPS = make_plan(SAMPLE, ["aspects", "changes"]).steps
SENT = SAMPLE.leus["A"].outputs["1"].telegrams
OPAQUE = SAMPLE.leus["A2"].outputs["1"].telegrams


def step(aspect, before="", leu="A"):
    return next(
        s for s in STEPS if (s.leu, s.aspect, s.before, s.output) == (leu, aspect, before, "1")
    )


def test_every_single_wrong_bit_fails():
    bits = SENT["2"].bits
    assert JUDGE.telegram(step("2"), Reading((SENT["2"],))).verdict == "pass"
    for at in range(len(bits)):
        wrong = UserData(bits[:at] + "10"[int(bits[at])] + bits[at + 1 :])
        outcome = JUDGE.telegram(step("2"), Reading((wrong,)))
        assert outcome.verdict == "fail"
        assert outcome.differences


LOW = Measurement("c1_level", 11.0, "Vpp", 14, 18, "SUBSET-036 5.3.2.3.2.1", "fail")
BADLY_SHAPED = read((VECTORS / "broken.csv").read_text().split()[1].split(";")[0])


@pytest.mark.parametrize(
    ("reading", "message"),
    [
        (Reading(), "silent"),
        (Reading(signal=True), "no valid telegram"),
        (Reading((SENT["2"], SENT["1"], SENT["2"])), "changes while the lamps do not"),
        (Reading((SENT["2"],), inverted=True), "inverted"),
        (Reading((SENT["2"],), coverage=0.6), "fills 60%"),
        (Reading((SENT["2"],), coverage=0.97, other_bits=521), "about 521 bits"),
        (Reading((SENT["2"],), (BADLY_SHAPED,)), "aperiodicity"),
        (Reading((SENT["2"],), measurements=(LOW,)), "c1_level is 11 Vpp"),
        (Reading((UserData(SENT["2"].bits[:210]),)), "not in the project"),
        (Reading((SENT["default"],)), "is the default telegram."),
        (Reading((OPAQUE["1"],)), "aspect 1 or 2 on output 1 of A2"),
    ],
)
def test_anything_but_the_one_right_telegram_fails(reading, message):
    outcome = JUDGE.telegram(step("2"), reading)
    assert outcome.verdict == "fail"
    assert message in outcome.message


@pytest.mark.parametrize(
    ("expected", "telegram", "effect"),
    [
        (step("2"), SENT["1"], "less restrictive"),
        (step("stop"), SENT["2"], "less restrictive"),
        (step("1"), SENT["2"], "more restrictive"),
        (step("1"), SENT["stop"], "more restrictive"),
        (step("stop", leu="A2"), OPAQUE["1"], "unknown"),
    ],
)
def test_a_deviation_is_marked_by_its_effect(expected, telegram, effect):
    assert JUDGE.telegram(expected, Reading((telegram,))).effect == effect


@pytest.mark.parametrize(("aspect", "verdict"), [("stop", "not tested"), ("1", "fail")])
def test_a_fault_telegram_that_the_project_lacks_never_passes(aspect, verdict):
    unknown = step("2").model_copy(update={"aspect": "fault", "expected": None})
    assert JUDGE.telegram(unknown, Reading((SENT[aspect],))).verdict == verdict


def watch(*aspects, seconds=0.05, bits=96, **rest):
    changes = [Change(n * seconds, SENT.get(a), bits if n else None) for n, a in enumerate(aspects)]
    return Watch(changes, 0.0, 0.002, **rest)


@pytest.mark.parametrize(
    ("seen", "verdict", "message"),
    [
        (watch("stop", "2"), "pass", ""),
        (watch("stop", "default", "2"), "pass", ""),
        (watch("stop", "1", "2"), "fail", "during the change is that of aspect 1"),
        (watch("stop", "1", "2", passed=[LampPattern.parse("green")]), "pass", ""),
        (watch("stop", None, "2"), "fail", "fell silent"),
        (watch("stop"), "fail", "After the change"),
        (watch("2"), "fail", "Before the change"),
        (watch(), "fail", "silent"),
        (watch("stop", "2", seconds=0.41), "fail", "switching_time"),
        (watch("stop", "2", seconds=0.41, flashing=True), "pass", ""),
        (watch("stop", "2", bits=74), "fail", "separating_bits"),
        (watch("stop", "2", bits=75), "pass", ""),
        (watch("stop", "2", bits=128), "pass", ""),
        (watch("stop", "2", bits=129), "fail", "separating_bits"),
    ],
)
def test_changes(seen, verdict, message):
    outcome = judge_change(JUDGE, step("2", before="stop"), seen)
    assert outcome.verdict == verdict
    assert message in outcome.message


def test_a_more_restrictive_telegram_may_show_between_two_others():
    assert judge_change(JUDGE, step("2", before="1"), watch("1", "stop", "2")).verdict == "pass"


@pytest.mark.parametrize(
    ("least", "most", "limit", "verdict"),
    [
        (8, 10, 10, "pass"),
        (9, 11, 10, "not measurable"),
        (10.1, 12, 10, "fail"),
        (8, 9, None, "not judged"),
    ],
)
def test_a_duration_is_judged_only_where_it_is_certain(least, most, limit, verdict):
    assert duration("t", least, most, "ms", limit).verdict == verdict
