"""A transparent balise on a live cable sends its LEU's telegram, whatever it holds."""

from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pytest

from leubench.programming._balises.programmer import Equipment
from leubench.programming._log.file import read_log
from leubench.project._load import load_project
from leubench_stubs._trackside.senders import shaped
from runs import PROJECT
from workbench import LOG, NEW, command, held, states, telegram, workbench

SAMPLE = load_project(PROJECT)
# Here the default telegram is the very one that the LEU sends at stop.
SAME = (PROJECT, "--group", "A", "--balise", "2")
CLOSED, OPEN = (SAMPLE.leus["A2"].outputs["1"].telegrams[name] for name in ("default", "1"))


@pytest.fixture
def bench():
    with workbench(PROJECT, ["A2"]) as made:
        made.place.balise = made.site.ends["A2", "1"]
        made.place.balise.memory = shaped(OPEN)
        yield made


@pytest.mark.parametrize("given", [SAME, (CLOSED,)])
def test_an_leu_that_sends_the_wanted_telegram_does_not_prove_a_write(bench, given):
    bench.place.write = lambda balise, bits: None
    result = bench.program(*given, "--yes", "--uncabled")
    assert (result.status, list(states().values())) == (1, ["failed"])
    assert "disconnect the cable" in result.text


def test_nor_does_it_pass_a_verification_unless_the_operator_vouches(bench):
    assert (bench.run("balise", "verify", *SAME).status, states()) == (2, {})
    bench.place.balise.cable = None
    assert bench.run("balise", "verify", *SAME, "--uncabled").status == 1
    assert bench.program(*SAME, "--yes", "--uncabled").status == 0
    assert held(bench.place.balise) == CLOSED
    assert bench.run("balise", "verify", *SAME, answers=["yes"]).status == 0
    assert [each.begun.vouched for each in read_log(LOG).history.operations[-2:]] == [False, True]


def test_an_aspect_of_the_project_gives_the_cable_away_before_any_write(bench):
    bench.site.leus["A2"].light(frozenset({"green"}))
    bench.place.balise.memory = None
    result = bench.program(*SAME, "--yes")
    assert (result.status, bench.place.balise.memory) == (3, None)
    assert "cabled to a live LEU" in result.text


@pytest.mark.parametrize("words", [("verify", *SAME), ("program", *SAME), ("read", PROJECT)])
def test_a_forgotten_cable_is_told_and_not_held_against_the_balise(bench, words):
    balise = bench.place.balise
    cable, balise.cable = balise.cable, None
    assert bench.program(*SAME, "--yes", "--uncabled").status == 0
    bench.site.leus["A2"].light(frozenset({"green"}))
    balise.cable = cable
    assert (bench.run("balise", *words).status, list(states().values())) == (3, ["good"])
    assert "put down to an LEU's cable" in command("balise", "labels").text
    balise.cable = None
    assert bench.run("balise", "verify", *SAME, "--uncabled").status == 0
    assert "put down to" not in command("balise", "labels").text
    balise.cable = cable
    assert (bench.run("balise", "verify", *SAME, "--uncabled").status, [*states().values()]) == (
        1,
        ["failed"],
    )


def test_an_leus_proceed_is_never_restored_as_the_default_telegram(bench):
    balise = bench.place.balise
    bench.site.leus["A2"].light(frozenset({"green"}))
    assert bench.program(CLOSED, "--yes", "--restore", "--uncabled").status == 1
    balise.cable = None
    result = bench.run("balise", "restore", "--yes", "--uncabled")
    assert (result.status, "may be an LEU's telegram" in result.text) == (1, True)
    assert held(balise) != OPEN


def test_restoring_a_transparent_balise_needs_the_operators_word(bench):
    bench.place.balise.cable = None
    assert bench.program(CLOSED, "--yes").status == 0
    assert bench.run("balise", "restore", "--yes").status == 2
    assert bench.run("balise", "restore", "--yes", "--uncabled").status == 0
    assert held(bench.place.balise) == OPEN


def test_without_a_fault_telegram_in_the_data_a_verification_lists_the_cable(bench):
    rows = [f"A,stop,red,1,{telegram(0).hex}", f"A,default,,1,{NEW.hex}"]
    Path("p.csv").write_text("\n".join(["leu,aspect,lamps,output,telegram", *rows]))
    bench.lay("T1", NEW, kind="transparent")
    result = bench.run("balise", "verify", "p.csv", "--json")
    assert (result.status, "no LEU was cabled" in str(result.json["not_covered"])) == (0, True)


def test_no_cable_excuses_a_balise_that_is_known_to_be_a_fixed_one(bench):
    fixed = (PROJECT, "--group", "B", "--balise", "1")
    bench.lay("F1", kind="fixed")
    assert bench.program(*fixed, "--yes").status == 0
    balise, identify = bench.place.balise, Equipment.balise
    balise.memory = shaped(OPEN)
    with patch.object(Equipment, "balise", lambda self: replace(identify(self), kind="unknown")):
        assert (bench.run("balise", "verify", *fixed).status, states()) == (1, {"F1": "failed"})
