"""What a lab's test has once shown against a device stays in the record."""

import pytest

from labs import LINK, SUITE, inside
from runs import TABLE
from workbench import command

ERROR_AFTERWARDS = """
@pytest.fixture
def probe():
    yield
    raise OSError("the probe fell off")
def test_it(leubench_leu, probe):
    leubench_leu.check()
"""
ERROR_BEFORE = ERROR_AFTERWARDS.replace("    yield\n", "")
SUBTESTS = """
def test_it(leubench_leu, subtests):
    for aspect in ("1", "dark"):
        with subtests.test(aspect):
            leubench_leu.check(aspect)
"""
ONCE_WRONG = """
seen = []
def test_it(leubench_leu):
    leubench_leu.show("stop" if seen else "1")
    seen.append(1)
    leubench_leu.check("stop")
"""


@pytest.mark.parametrize(
    ("own", "verdict", "status"),
    [(SUBTESTS, "fail", 1), (ERROR_BEFORE, "error", 3), (ERROR_AFTERWARDS, "error", 3)],
    ids=["subtests", "setup", "teardown"],
)
def test_resuming_lifts_neither_a_failure_nor_an_error(capsys, own, verdict, status):
    if own is SUBTESTS and not hasattr(pytest, "Subtests"):
        pytest.skip("subtests came with pytest 9")
    result = inside(capsys, *SUITE, own=own)
    assert (result.status, result.run.verdict) == (1, verdict)
    assert command("verify", TABLE, "--rig", LINK, "--resume", "out").status == status


def test_a_rerun_does_not_turn_a_failure_green(capsys):
    result = inside(capsys, "--reruns=1", own=ONCE_WRONG)
    assert "1 rerun" in result.text
    assert (result.status, result.run.verdict, result.cases["verdict"]) == (1, "fail", "failure")


def test_pytests_own_junit_file_states_the_scope(capsys):
    result = inside(capsys, *SUITE)
    stated = (result.folder / "junit.xml").read_text()
    assert result.status == 0
    assert "things not covered" in stated
    assert 'name="leubench_not_covered" value="The electrical signal' in stated


def test_an_undecided_step_is_an_error_and_no_skip(capsys):
    result = inside(capsys, *SUITE, "--leubench-fault=scope-range=30", rig="virtual")
    assert (result.status, set(result.cases.values())) == (1, {"error"})
    coarse = (*SUITE, "--leubench-fault=scope-rate", "--leubench-strict")
    assert inside(capsys, *coarse, rig="virtual", out="strict").cases["verdict"] == "error"


def test_a_failure_that_the_test_catches_still_counts(capsys):
    own = """
def test_caught(leubench_leu):
    leubench_leu.show("stop")
    with pytest.raises(AssertionError):
        leubench_leu.check()
def test_only_read(leubench_leu):
    leubench_leu.show("stop")
    assert leubench_leu.read()
"""
    result = inside(capsys, "--leubench-fault=frozen-output", own=own)
    assert (list(result.cases.values()), result.run.verdict) == (["failure"] * 2, "fail")


def test_a_test_may_expect_another_aspect_to_differ(capsys):
    own = """
def test_it(leubench_leu):
    leubench_leu.show("stop")
    with pytest.raises(AssertionError):
        leubench_leu.check("1")
"""
    assert inside(capsys, own=own).status == 0


def test_a_module_that_cannot_be_collected_leaves_no_verdict(capsys):
    result = inside(capsys, *SUITE, "--continue-on-collection-errors", own="import nothing_such\n")
    assert (result.run.verdict, "test_own.py" in result.run.conclusion()[1]) == ("error", True)


def test_a_soak_in_a_test_hands_on_what_it_could_not_decide(capsys):
    own = "def test_it(leubench_leu):\n    leubench_leu.soak(2, seed=1)\n"
    result = inside(
        capsys, "--leubench-fault=scope-rate", "--leubench-strict", own=own, rig="virtual"
    )
    assert (result.status, result.run.verdict) == (1, "error")


def test_a_rig_error_in_the_suite_is_made_up_for_by_resuming(capsys):
    assert inside(capsys, *SUITE, "--leubench-fault=stuck-relay").run.verdict == "error"
    assert command("verify", TABLE, "--rig", LINK, "--resume", "out").status == 0


CAUGHT = """
from contextlib import suppress
def look(leu, how):
    leu.show("stop")
    with suppress(AssertionError):
        getattr(leu, how)()
@pytest.fixture
def afterwards(leubench_leu):
    yield
    look(leubench_leu, "check")
def test_skips(leubench_leu):
    look(leubench_leu, "check")
    pytest.skip("not today")
def test_reads(leubench_leu):
    look(leubench_leu, "read")
def test_in_teardown(leubench_leu, afterwards):
    assert leubench_leu.id
"""


def test_a_failure_counts_in_whichever_phase_it_is_caught(capsys):
    result = inside(capsys, "--leubench-fault=silent-output", own=CAUGHT)
    assert (result.status, result.run.counts()) == (1, {"fail": 3})


@pytest.mark.parametrize(
    ("call", "fault"), [("read", "wrong-bit"), ("cycle_power", "start-up-glitch")]
)
def test_whatever_the_bench_sees_in_a_test_is_judged(capsys, call, fault):
    own = f"def test_it(leubench_leu):\n    leubench_leu.show('stop')\n    leubench_leu.{call}()\n"
    assert inside(capsys, f"--leubench-fault={fault}", own=own).run.verdict == "fail"


@pytest.mark.parametrize("fault", ["silent-output", "low-level"])
def test_a_check_that_is_meant_to_fail_hides_no_fault(capsys, fault):
    own = (
        "def test_it(leubench_leu):\n    leubench_leu.show('1')\n"
        "    with pytest.raises(AssertionError):\n        leubench_leu.check('stop')\n"
    )
    assert inside(capsys, f"--leubench-fault={fault}", own=own, rig="virtual").run.verdict == "fail"


@pytest.mark.parametrize("call", ["read", "check"])
def test_a_test_says_what_its_reader_cannot_see(capsys, call):
    run = inside(capsys, own=f"def test_it(leubench_leu):\n    leubench_leu.{call}()\n").run
    listed = [claim.subject for claim in run.claims()]
    assert (run.verdict, "The electrical signal at A output 1" in listed) == ("pass", True)
