"""Trouble at each single message of a write, or of a load, one after the other."""

import signal
from pathlib import Path

import pytest

from leubench.programming._log.file import read_log
from leubench.project._leu_table import table_of
from leubench.project._load import load_project
from leubench_drivers._link.messages import CAPTURE, PROGRAM, TABLE_BEGIN, TABLE_COMMIT
from leubench_stubs._trackside.senders import shaped
from leubench_stubs._transports.server import HangUp
from runs import PROJECT
from workbench import LOG, NEW, OLD, held, states, workbench

WRITE = (NEW, "--yes", "--reads", "2")


def messages_of(bench, run):
    mend = bench.intercept(lambda number, request, deliver: deliver())
    assert run().status == 0
    mend()
    return bench.messages


def cut_at(at, *, delivered):
    def cut(number, request, deliver):
        if number < at:
            return deliver()
        if number == at and delivered:
            deliver()
        raise HangUp

    return cut


@pytest.mark.parametrize("delivered", [False, True], ids=["request lost", "reply lost"])
@pytest.mark.parametrize("kind", ["fixed", "transparent"])
def test_a_cut_link_never_gives_success_nor_loses_the_saved_content(bench, kind, delivered):
    bench.lay("B", OLD, kind=kind)
    messages = messages_of(bench, lambda: bench.program(*WRITE))
    assert messages.count(PROGRAM.code) == {"fixed": 1, "transparent": 2}[kind]
    for at in range(len(messages)):
        LOG.unlink()
        balise = bench.lay("B", OLD, kind=kind)
        mend = bench.intercept(cut_at(at, delivered=delivered))
        result = bench.program(*WRITE)
        mend()
        assert (at, result.status) == (at, 3)
        assert "good" not in states().values()
        if held(balise) != OLD:
            assert "B MUST NOT BE INSTALLED" in result.text
            assert read_log(LOG).history.to_undo("B").begun.before.telegram == OLD
            if messages[at - 1] == PROGRAM.code:
                assert bench.run("balise", "restore", "--yes", "--uncabled").status == 0
                assert held(balise) == OLD


@pytest.mark.parametrize("holding", [NEW, None], ids=["for a right one", "for a blank one"])
def test_a_swap_at_any_message_marks_neither_balise_good(bench, holding):
    bench.lay("B", OLD)
    messages = messages_of(bench, lambda: bench.program(*WRITE))
    for at in range(messages.index(CAPTURE.code), len(messages)):

        def swap(number, request, deliver, at=at):
            if number == at:
                bench.lay("other", holding)
            return deliver()

        LOG.unlink()
        bench.lay("B", OLD)
        mend = bench.intercept(swap)
        result = bench.program(*WRITE, "--restore")
        mend()
        assert (at, result.status, bench.place.balise.memory) == (at, 3, shaped(holding))
        assert "B was swapped for other" in result.text
        assert set(states().values()) <= {"unproven"}


def test_ctrl_c_lets_the_write_finish_and_leaves_the_balise_unproven(bench):
    def interrupt(number, request, deliver):
        if request.code == PROGRAM.code:
            signal.raise_signal(signal.SIGINT)
        return deliver()

    balise = bench.lay("B", OLD)
    bench.intercept(interrupt)
    result = bench.program(*WRITE, "--restore")
    assert (result.status, held(balise), states()) == (3, NEW, {"B": "unproven"})


@pytest.mark.parametrize("delivered", [False, True], ids=["request lost", "reply lost"])
def test_a_cut_load_leaves_the_old_table_or_the_new_and_the_old_one_saved(delivered):
    with workbench(PROJECT, ["C"], ["outdated-data"]) as bench:
        leu, load = bench.site.leus["C"], ("load", PROJECT, "--leu", "C", "--yes")
        old, new = leu.table, table_of(load_project(PROJECT).leus["C"])
        messages = messages_of(bench, lambda: bench.run(*load))
        first, commit = messages.index(TABLE_BEGIN.code), messages.index(TABLE_COMMIT.code)
        for at in range(first, commit + 2):
            leu.table = old
            mend = bench.intercept(cut_at(at, delivered=delivered))
            result = bench.run(*load, "--out", f"run{at}")
            mend()
            assert (result.status, "MUST NOT GO INTO SERVICE" in result.text) == (3, True)
            assert leu.table == (new if at + delivered > commit else old)
            assert table_of(load_project(Path(f"run{at}/before_C.yaml")).leus["C"]) == old
