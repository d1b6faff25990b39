"""A lab's own tests, with `leubench_leu`."""

from pathlib import Path

import yaml

from labs import inside
from leubench.pytest_plugin._leu_under_test import LeuUnderTest
from runs import PROJECT, served


def test_the_public_names_are_the_promised_ones():
    names = "aspects change check cycle_power expected id light outputs read show soak"
    assert [name for name in dir(LeuUnderTest) if name[0] != "_"] == names.split()


def test_failures_show_the_field_diff_and_reach_the_record(capsys):
    own = """
def test_check(leubench_leu):
    leubench_leu.show(2)
    leubench_leu.check()
def test_compare(leubench_leu):
    leubench_leu.light("Green+Orange")
    assert leubench_leu.read() == leubench_leu.expected("2")
def test_starts_dark(leubench_leu):
    assert leubench_leu.read() == leubench_leu.expected("dark")
def test_timed(leubench_leu):
    assert 0 <= leubench_leu.change("1", "stop") < 60_000
    leubench_leu.check("stop")
def test_unrelated():
    assert True
"""
    result = inside(capsys, "--leubench-fault=dead-input=orange", own=own)
    assert list(result.cases.values()) == ["failure", "failure", "passed", "passed", "passed"]
    assert result.text.count("expected 25 km/h, read 70 km/h  (LESS RESTRICTIVE)") >= 2
    assert "_leu.py:" not in result.text.replace("test_leu.py", "")
    outcomes = {step.test: outcome for step, outcome in result.run.results()}
    assert len(outcomes) == 4
    assert outcomes["test_own.py::test_check[A]"].effect == "less restrictive"
    assert result.run.verdict == "fail"
    assert "no aspect was verified" in result.run.decided().not_covered[-1]


def test_rig_trouble_cannot_be_swallowed_or_expected(capsys):
    own = """
def test_swallows(leubench_leu):
    with pytest.raises(Exception):
        leubench_leu.show("1")
@pytest.mark.xfail
def test_expects(leubench_leu):
    leubench_leu.show("stop")
"""
    result = inside(capsys, "--leubench-fault=stuck-relay=green", own=own)
    assert (list(result.cases.values()), result.run.verdict) == (["error", "error"], "error")


def test_a_mistake_in_a_test_is_no_verdict_on_the_device(capsys):
    own = """
def test_misspelt(leubench_leu):
    leubench_leu.show("stopp")
@pytest.fixture
def untidy():
    yield
    raise OSError
def test_untidy(leubench_leu, untidy):
    leubench_leu.check()
"""
    result = inside(capsys, "-k", "misspelt", own=own)
    assert (result.cases["test_misspelt[A]"], result.run.verdict) == ("error", "error")
    assert 'did you mean "stop"' in result.text
    assert inside(capsys, "-k", "untidy", own=own, out="two").run.verdict == "error"


def test_a_silent_output_fails_a_read(capsys):
    own = "def test_it(leubench_leu):\n    leubench_leu.read()\n"
    result = inside(capsys, "--leubench-fault=empty-table", own=own)
    assert (result.cases, "0 valid telegrams" in result.text) == ({"test_it[A]": "failure"}, True)


def test_what_the_rig_or_project_lacks_is_a_skip(capsys):
    own = """
def test_power(leubench_leu):
    leubench_leu.cycle_power()
def test_timing(leubench_leu):
    leubench_leu.change("stop", "1")
def test_plain(leubench_leu):
    leubench_leu.check()
"""
    with served(readers="bench-link") as (_, text):
        rig = yaml.safe_load(text)
        del rig["supply"]
        rig["readers"]["A/1"] = rig["readers"]["A/1"][0] | {"driver": "link-reader"}
        Path("rig.yaml").write_text(yaml.safe_dump(rig))
        result = inside(capsys, own=own, rig="rig.yaml")
    assert (result.status, list(result.cases.values())) == (0, ["skipped", "skipped", "passed"])
    assert result.run.counts() == {"not tested": 2, "pass": 1}


def test_a_test_runs_on_each_leu_or_on_those_it_names(capsys):
    own = """
def test_each(leubench_leu):
    assert "stop" in leubench_leu.aspects
@pytest.mark.leubench_leus("c")
def test_one(leubench_leu):
    assert (leubench_leu.id, leubench_leu.outputs) == ("C", ("1",))
@pytest.mark.leubench_leus("B")
def test_other(leubench_leu):
    raise AssertionError
"""
    result = inside(capsys, "--leubench-leu=A", "--leubench-leu=C", own=own, project=PROJECT)
    passed = dict.fromkeys(["test_each[A]", "test_each[C]", "test_one[C]"], "passed")
    assert result.cases == {**passed, "test_other[B]": "skipped"}
