"""Working through a list, and the lists that can be given."""

from pathlib import Path

import openpyxl
import pytest

from leubench.telegram import shape
from runs import PROJECT, TABLE, table_rows
from workbench import NEW, OLD, command, held, states, telegram, work_list

SECOND = telegram(position=1)
BATCH = ("balise", "batch", "list.csv", "--json")


def write_list(first=NEW):
    Path("list.csv").write_text(f"group,balise,telegram\nN,1,{first.hex}\nN,2,{SECOND.hex}\n")


def lays(bench, serial, holding=None):
    return lambda: bench.lay(serial, holding)


def test_a_batch_stops_and_goes_on_where_it_was(bench):
    write_list()
    first = bench.run(*BATCH, answers=[lays(bench, "B1"), "", "what?", "Q"])
    assert (first.status, first.json["pending"]) == (3, ["group N, balise 2"])
    second = bench.run(*BATCH, answers=[lays(bench, "B2"), ""])
    assert (second.status, "[1 of 2 done]  Next: group N, balise 2" in second.err) == (0, True)
    assert (held(bench.place.balise), states()) == (SECOND, {"B1": "good", "B2": "good"})


def test_a_skipped_place_leaves_the_batch_without_a_verdict(bench):
    write_list()
    result = bench.run(*BATCH, answers=["s", lays(bench, "B2"), ""])
    assert (result.status, result.json["pending"]) == (3, ["group N, balise 1"])


def test_the_same_serial_number_twice_is_refused_whatever_was_allowed():
    write_list()
    options = ("--rig", "virtual", "--fault", "same-balise", "--yes", "--overwrite-identity")
    result = command(*BATCH, *options, answers=["", ""])
    assert [(b["verdict"], b["written"]) for b in result.json["balises"]] == [
        ("pass", True),
        ("fail", False),
    ]
    assert (result.status, "SIM-9001 is presented a second time" in result.err) == (3, True)


def test_a_faulty_balise_is_replaced_and_named_at_the_end(bench):
    write_list()
    write = bench.place.write
    bench.place.write = lambda balise, bits: balise.serial == "bad" or write(balise, bits)
    answers = [step for serial in ("bad", "B1", "B2") for step in (lays(bench, serial), "")]
    result = bench.run(*BATCH, answers=answers)
    assert (result.status, result.json["pending"], result.json["rejected"]) == (1, [], ["bad"])


def test_a_used_balise_needs_its_answers_and_a_refusal_does_not_end_the_batch(bench):
    write_list()
    stranger = lays(bench, "B1", telegram(group=8))
    result = bench.run(*BATCH, answers=[stranger, "", "yes", "", "B1", "yes"])
    assert [b["written"] for b in result.json["balises"]] == [False, True]
    assert states() == {"B1": "good"}


def test_a_changed_telegram_makes_its_place_pending_again(bench):
    write_list(OLD)
    assert bench.run(*BATCH, answers=[lays(bench, "B1"), "", lays(bench, "B2"), ""]).status == 0
    write_list(NEW)
    assert bench.run(*BATCH).json["pending"] == ["group N, balise 1"]
    assert bench.run(*BATCH, answers=[lays(bench, "B1", OLD), "", "yes"]).status == 0


def test_a_rehearsal_on_the_virtual_rig_is_no_progress_on_a_real_one(bench):
    write_list()
    assert command(*BATCH, "--rig", "virtual", answers=["", ""]).status == 0
    bench.rig["simulated"] = False
    for unit in (bench.equipment.programmer, bench.equipment.balise_reader):
        unit.identity["model"] = "bench model"
    result = bench.run(*BATCH)
    assert (result.json["simulated"], len(result.json["pending"])) == (False, 2)


def test_an_inconsistent_group_stops_the_batch_before_it_begins(bench):
    write_list(telegram(group=8))
    result = bench.run(*BATCH, answers=["", ""])
    assert (result.status, states(), "NID_BG differs" in result.json["message"]) == (1, {}, True)


def test_a_project_gives_its_fixed_and_default_telegrams():
    jobs = work_list(str(PROJECT), group=["b"]).jobs
    assert [(str(job.place), job.kind) for job in jobs] == [
        ("group B, balise 1", "fixed"),
        ("group B, balise 2", "transparent"),
    ]
    (job,) = work_list(str(TABLE)).jobs
    assert (str(job.place), job.telegram.hex) == ("LEU A, output 1", table_rows()[-1][-1])


def test_a_default_telegram_of_another_group_fails():
    rows = TABLE.read_text().splitlines()
    Path("table.csv").write_text("\n".join([*rows[:-1], f"A,default,,1,{NEW.hex}"]))
    result = command("balise", "program", "table.csv", "--rig", "virtual", "--yes")
    assert (result.status, "but the LEU sends NID_C 999, NID_BG 1" in result.text) == (1, True)


def test_a_missing_default_telegram_is_named():
    Path("project.yaml").write_text(PROJECT.read_text().replace(", default: *closed", ""))
    options = ("project.yaml", "--rig", "virtual", "--group", "A")
    assert (
        "no default telegram for group A, balise 2"
        in command("balise", "program", *options, "--balise", "2").err
    )
    assert command("balise", "program", *options, "--yes").status == 2
    assert "default telegram: group A, balise 2" in command("balise", "batch", *options).text


def test_lists_as_people_save_them():
    rows = [["Telegram", "TYPE", "Group", "Balise"], [shape(NEW).base64, "Fixed", "Zürich", 1.0]]
    text = "\r\n".join(["Stock list", "", *(";".join(map(str, row)) for row in rows)])
    Path("a.csv").write_bytes(text.encode("cp1252"))
    Path("b.txt").write_bytes(text.replace(";", "\t").encode("utf-16"))
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("c.xlsx")
    for name in ("a.csv", "b.txt", "c.xlsx"):
        (job,) = work_list(name).jobs
        assert (str(job.place), job.kind, job.telegram) == ("group Zürich, balise 1", "fixed", NEW)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("group,balise,telegram\n", "list.csv: has no rows"),
        (f"group,telegram\nN,{NEW.hex}", 'line 1: the header has no column "balise"'),
        (f"group,balise,telegram\n,1,{NEW.hex}", 'line 2: the column "group" is empty'),
        ("group,balise,telegram\nN,1,A012", "line 2: telegram"),
        (f"group,balise,telegram\nN,1,{NEW.hex}\nn,1,{OLD.hex}", "line 3: group N, balise 1 is on"),
        (f"group,balise,type,telegram\nN,1,fxed,{NEW.hex}", 'did you mean "fixed"'),
        (f"{NEW.hex}\n{OLD.hex}", "line 2: line 1 is for group 999-7, balise 1 too"),
        (f"{NEW.hex}\n{SECOND.hex}", "Choose one with --group and --balise"),
        ("# nothing", "holds no telegram"),
    ],
)
def test_a_bad_list_is_refused_with_its_place(text, words):
    Path("list.csv").write_text(text)
    result = command("balise", "program", "list.csv", "--rig", "virtual", "--yes")
    assert result.status == 2
    assert words in result.err
