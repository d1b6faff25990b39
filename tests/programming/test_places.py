"""Each place's headers say that place, and every place of a list is a claim."""

import shutil
from pathlib import Path

import pytest
import yaml

import leubench
from leubench.telegram import decode, describe, encode
from papers import pages
from runs import PROJECT, SAMPLES
from workbench import LOG, NEW, OLD, command, states, telegram

SECOND, THREE = telegram(position=1), {"N_TOTAL": "3 balises"}
MISPLACED = {
    "reverse order": ({"N": [SECOND, NEW]}, "balise 1 has N_PIG 1"),
    "two NID_BG": ({"N": [NEW, telegram(group=8, position=1)]}, "NID_BG differs"),
    "one telegram for two groups": ({"N": [NEW, SECOND], "S": [NEW, SECOND]}, "group S"),
    "part, reverse order": (
        {"N": [telegram(position=1, **THREE), telegram(**THREE)]},
        "balise 1 has N_PIG 1",
    ),
    "part, two NID_BG": (
        {"N": [telegram(**THREE), telegram(group=8, position=1, **THREE)]},
        "NID_BG differs",
    ),
    "part, one telegram for two groups": ({"N": [NEW], "S": [OLD]}, "group S"),
}
VIRTUAL, FIRST = ("--rig", "virtual:readers=bench-link"), ("--group", "N", "--balise", "1")


def write_table(groups, name="list.csv"):
    rows = [f"{g},{n},{t.hex}" for g, each in groups.items() for n, t in enumerate(each, 1)]
    Path(name).write_text("\n".join(["group,balise,telegram", *rows]))
    return name


def write_project(groups):
    """Balise 1 of group N is a transparent one."""
    listed = {g: {"balises": [{"fixed": t.hex} for t in each]} for g, each in groups.items()}
    listed["N"]["balises"][0] = {"leu": "L", "output": "1"}
    sent = dict.fromkeys(("stop", "default"), groups["N"][0].hex)
    project = {
        "version": 1,
        "signals": {"S": {"lamps": ["red"], "aspects": {"stop": "red"}}},
        "leus": {"L": {"signal": "S", "outputs": {"1": {"telegrams": sent}}}},
        "groups": listed,
    }
    Path("p.yaml").write_text(yaml.safe_dump(project))
    return "p.yaml"


@pytest.mark.parametrize("write", [write_table, write_project])
@pytest.mark.parametrize("case", MISPLACED)
def test_headers_that_do_not_say_their_place_are_refused_by_every_command(case, write):
    groups, words = MISPLACED[case]
    source, log = write(groups), ("--log", SAMPLES / "balise-log-v1.jsonl")
    commands = [
        ("balise", "batch", source, *VIRTUAL),
        ("balise", "program", source, *VIRTUAL, *FIRST, "--yes"),
        ("balise", "verify", source, *VIRTUAL, *FIRST),
        ("balise", "certificate", source, *log),
        ("balise", "labels", source, *log),
        ("export", source, "--out", "out"),
        *[("load", source, *VIRTUAL, "--yes")] * (write is write_project),
    ]
    for each in commands:
        result = command(*each, answers=["", ""])
        assert (each, result.status, words in result.text) == (each, 1, True)
    checked = command("check", source)
    assert (checked.status, "identity" in checked.text or "consistency" in checked.text) == (
        1,
        True,
    )
    assert [path.name for path in Path().iterdir()] == [source]


def test_balises_count_from_0_only_where_their_headers_bear_it_out():
    Path("zero.csv").write_text(f"group,balise,telegram\nN,0,{NEW.hex}\nN,1,{SECOND.hex}")
    assert command("balise", "batch", "zero.csv", *VIRTUAL, answers=["", ""]).status == 0
    assert command("balise", "certificate").status == 0
    Path("list.csv").write_text(f"group,balise,telegram\nN,0,{SECOND.hex}\nN,1,{NEW.hex}")
    result = command("balise", "batch", "list.csv", *VIRTUAL)
    assert (result.status, "there is no balise 0" in result.err) == (2, True)


@pytest.mark.parametrize(
    ("columns", "second", "words"),
    [
        (("", "", ""), NEW, "is used by LEU B, output 1 too"),
        (("", "", ""), telegram(position=1, **THREE), "N_TOTAL differs"),
        ((",group,balise", ",N,1", ",N,2"), telegram(group=8, position=1), "NID_BG differs"),
    ],
)
def test_outputs_in_a_table_are_places_too(columns, second, words):
    lines = ["leu,aspect,lamps,output,telegram", f"A,stop,red,1,{NEW.hex}"]
    lines.append(f"B,stop,red,1,{second.hex}")
    Path("t.csv").write_text("\n".join(map(str.__add__, lines, columns)))
    result = command("load", "t.csv", "--leu", "A", *VIRTUAL, "--yes")
    assert (result.status, words in result.text) == (1, True)


def test_a_fixed_balise_does_not_fill_a_transparent_place(bench):
    table = write_table({"N": [NEW, SECOND]})
    lay = [lambda: bench.lay("B1"), "", lambda: bench.lay("B2"), ""]
    untyped = bench.run("balise", "batch", table, "--json", answers=lay)
    assert (untyped.status, "a fixed or a transparent" in untyped.json["not_covered"][0]) == (
        0,
        True,
    )
    project = write_project({"N": [NEW, SECOND]})
    assert bench.run("balise", "batch", project, "--json").json["pending"] == ["group N, balise 1"]
    assert command("balise", "certificate", project).status == 1
    first = pages("balise-certificate.pdf")[0]
    assert "Balise B1. It is a fixed one, and group N, balise 1 needs a transparent one" in first
    assert command("balise", "labels", project, "--serial", "B1").status == 1


def test_a_transparent_balise_without_a_default_telegram_leaves_the_list_incomplete():
    Path("p.yaml").write_text(PROJECT.read_text().replace(", default: *closed", ""))
    batch = command("balise", "batch", "p.yaml", *VIRTUAL, "--group", "A", answers=[""])
    assert (batch.status, "INCOMPLETE (simulated) for group A; 1 thing" in batch.text) == (3, True)
    assert command("balise", "certificate", "p.yaml", "--group", "A").status == 1
    first = pages("balise-certificate.pdf")[0]
    assert ("INCOMPLETE" in first, "1 of the 2 places" in first) == (True, True)
    assert "Group A, balise 2. The project gives no default telegram" in first


def test_a_balise_that_the_headers_promise_is_not_covered_in_any_view():
    Path("list.csv").write_text(f"group,balise,type,telegram\nN,1,fixed,{NEW.hex}")
    batch = command("balise", "batch", "list.csv", *VIRTUAL, "--json", answers=[""])
    (lacking,) = batch.json["not_covered"]
    assert (batch.status, lacking.startswith("Group N, balise 2. The group is not")) == (0, True)
    paper = command("balise", "certificate", "list.csv", "--json")
    assert (paper.status, paper.json["not_covered"]) == (0, [lacking])
    assert "PASS (simulated); 1 thing not covered" in pages("balise-certificate.pdf")[0]
    assert lacking in pages("balise-certificate.pdf")[0]
    assert "Group 999-7, balise 2" in command("balise", "labels").text
    assert leubench.program_balise("list.csv", rig="virtual").not_covered == (lacking,)
    assert "Group 999-7, balise 2" in leubench.program_balise(NEW, rig="virtual").not_covered[0]


def test_a_narrowed_job_says_so_in_the_line_of_its_verdict():
    batch = command("balise", "batch", PROJECT, *VIRTUAL, "--leu", "b", answers=[""])
    assert "PASS (simulated) for LEU B only" in batch.out
    assert "PASS (simulated) for group B, balise 2 only" in batch.err
    shutil.copy(SAMPLES / "balise-log-v1.jsonl", LOG)
    assert command("balise", "certificate", PROJECT, "--group", "b").status == 0
    assert "PASS (simulated) for group B only" in pages("balise-certificate.pdf")[0]


def test_a_proof_by_the_programmer_alone_says_so(bench):
    bench.lay("B1")
    Path("rig.yaml").write_text(yaml.safe_dump({"programmer": bench.rig["programmer"]}))
    result = command("balise", "program", NEW, "--rig", "rig.yaml", "--yes")
    assert (result.status, "rests on the programmer alone" in result.text) == (0, True)
    assert "programmer alone" in command("balise", "lookup", "B1", "--json").json["not_covered"][0]


@pytest.mark.parametrize(
    "later", [{"N": [NEW]}, {"S": [OLD]}], ids=["another telegram", "another group"]
)
def test_without_a_list_the_papers_state_a_conflict(bench, later):
    for serial, groups in {"B1": {"N": [OLD]}, "B2": later}.items():
        bench.lay(serial)
        assert bench.program(write_table(groups), "--yes").status == 0
    paper = command("balise", "certificate", "--json")
    assert (paper.status, [each["serial"] for each in paper.json["proven"]]) == (1, ["B2"])
    assert "Conflict: balise B1 holds" in pages("balise-certificate.pdf")[0]
    assert command("balise", "labels", "--serial", "B1").status == 1
    assert "Conflict" in command("balise", "lookup", "B2").text
    settled = command("balise", "certificate", "list.csv")
    assert (settled.status, "B1" in settled.text) == (0, True)


def test_spares_for_one_place_are_no_conflict(bench):
    for serial in ("B1", "B2"):
        bench.lay(serial)
        bench.program(NEW, "--yes")
    assert (command("balise", "labels").status, states()) == (0, {"B1": "good", "B2": "good"})


def test_a_type_that_one_programmer_told_counts_where_the_next_does_not(bench):
    balise, project = bench.lay("B1"), write_project({"N": [NEW, SECOND]})
    assert bench.program(write_table({"N": [NEW]}), "--yes").status == 0
    balise.kind = "unknown"
    result = bench.run("balise", "verify", project, *FIRST, "--uncabled")
    assert (result.status, "B1 is a fixed one" in result.text) == (1, True)
    balise.serial = "B2"
    result = bench.run("balise", "verify", project, *FIRST, "--uncabled")
    assert (result.status, "The programmer does not report it" in result.text) == (0, True)


@pytest.mark.parametrize(
    ("first", "second", "words"),
    [
        ({"M_MCOUNT": "7"}, {"M_MCOUNT": "8"}, "M_MCOUNT does not match"),
        ({"M_MCOUNT": "254"}, {}, "M_MCOUNT 254"),
        ({"M_DUP": "1"}, {"M_DUP": "2"}, "their packets differ"),
    ],
)
def test_outputs_that_only_their_headers_make_a_group_are_checked_as_one(first, second, words):
    rows = [
        f"A,stop,red,{n + 1},{telegram(position=n, **h).hex}" for n, h in enumerate([first, second])
    ]
    Path("p.csv").write_text("\n".join(["leu,aspect,lamps,output,telegram", *rows]))
    for each in (("load", "p.csv", *VIRTUAL, "--yes"), ("export", "p.csv", "--out", "out")):
        result = command(*each)
        assert (result.status, words in result.text) == (1, True)


def test_export_keeps_the_tables_numbers_and_names_what_the_headers_promise():
    first, second = telegram(**THREE), telegram(position=1, **THREE)
    Path("zero.csv").write_text(f"group,balise,telegram\nN,0,{first.hex}\nN,1,{second.hex}")
    result = command("export", "zero.csv", "--out", "out")
    assert (result.status, "N_TOTAL promises it" in result.text) == (0, True)
    assert Path("out/group_N_0_fixed.hex").read_text().strip() == first.hex


def test_a_paper_for_one_serial_number_names_the_column_that_was_not_read(bench):
    Path("p.csv").write_text(f"group,balise,telegram,telegram new\nN,1,{OLD.hex},{NEW.hex}")
    bench.lay("S1")
    assert bench.program("p.csv", "--yes").status == 0
    result = command("balise", "certificate", "p.csv", "--serial", "S1", "--json")
    assert "telegram new" in str(result.json["not_covered"])


def test_one_telegram_for_places_of_two_lists_is_named(bench):
    for name in "AB":
        bench.lay(name)
        assert bench.program(write_table({name: [NEW]}, f"{name}.csv"), "--yes").status == 0
    listed = str(command("balise", "certificate", "--json").json["not_covered"])
    assert "Balise A holds its telegram too, as group A, balise 1" in listed


def marked(user):
    described = describe(decode(user))
    described["packets"].append({"packet": "254", "Q_DIR": "both"})
    return encode(described)


@pytest.mark.parametrize(
    ("stop", "default", "status"),
    [
        (NEW, marked(telegram(M_MCOUNT="254")), 0),
        (NEW, telegram(M_MCOUNT="254"), 0),
        (marked(telegram(M_MCOUNT="254")), NEW, 1),
    ],
    ids=["marked default", "unmarked default", "marked aspect"],
)
def test_the_data_and_not_packet_254_says_which_telegram_is_a_default_one(stop, default, status):
    rows = [f"A,stop,red,1,{stop.hex}", f"A,default,,1,{default.hex}"]
    Path("p.csv").write_text("\n".join(["leu,aspect,lamps,output,telegram", *rows]))
    assert command("export", "p.csv", "--out", "out").status == status


def test_packet_254_excuses_nothing_in_a_balise_that_says_it_is_a_fixed_one(bench):
    bench.lay("S1", kind="fixed")
    assert bench.program(write_table({"N": [marked(telegram(M_MCOUNT="254"))]}), "-y").status == 0
    result = command("balise", "certificate")
    assert (result.status, "M_MCOUNT 254" in result.text) == (1, True)
