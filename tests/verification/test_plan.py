from itertools import combinations, pairwise, permutations

import pytest

from leubench import InputError
from leubench.evidence._verdict import told
from leubench.project._load import load_project
from leubench.verification._planning.patterns import flashing_patterns, steady_patterns, tour
from leubench.verification._planning.plan import make_plan, parse_parts
from leubench.verification._planning.walk import walking_order
from runs import PROJECT, table_rows, write_rows

SAMPLE = load_project(PROJECT)


def leu_with(inputs, tmp_path):
    header, stop, *_ = table_rows()
    rows = [["A", f"a{n}", f"l{n}+l{(n + 1) % inputs}", "1", stop[4]] for n in range(inputs)]
    return load_project(write_rows(tmp_path / "t.csv", [header, *rows])).leus["A"]


def test_twelve_inputs_are_tried_exhaustively_one_lamp_at_a_time(tmp_path):
    patterns, coverage = steady_patterns(leu_with(12, tmp_path), 0)
    assert len(set(patterns)) == 4096
    assert all(len(a.lit ^ b.lit) == 1 for a, b in pairwise(patterns))
    assert "all 4,096" in coverage


def test_thirteen_inputs_get_all_small_failures_and_a_seeded_sample(tmp_path):
    leu = leu_with(13, tmp_path)
    patterns, coverage = steady_patterns(leu, 5)
    near = {
        aspect.lamps.lit ^ set(failed)
        for aspect in leu.aspects.values()
        for count in (1, 2)
        for failed in combinations(leu.inputs, count)
    }
    assert near <= {pattern.lit for pattern in patterns}
    assert len(set(patterns)) == len(near) + 256
    assert f"{len(patterns):,} of the 8,192" in coverage
    assert patterns == steady_patterns(leu, 5)[0] != steady_patterns(leu, 6)[0]


def test_flashing_is_tried_against_steady_and_with_a_lamp_failure():
    patterns = set(map(str, flashing_patterns(SAMPLE.leus["B"])[0]))
    assert patterns == {"red", "red(flashing)", "green+red(flashing)"}
    assert flashing_patterns(SAMPLE.leus["A"])[0] == []


@pytest.mark.parametrize(("inputs", "tried", "total"), [(7, 64, 64), (8, 29, 128)])
def test_flashing_patterns_are_exhaustive_where_they_are_few(inputs, tried, total, tmp_path):
    header, stop, *_ = table_rows()
    others = "+".join(f"l{n}" for n in range(inputs - 1))
    rows = [["A", "a", "red(flashing)", "1", stop[4]], ["A", "b", others, "1", stop[4]]]
    leu = load_project(write_rows(tmp_path / "t.csv", [header, *rows])).leus["A"]
    patterns, coverage = flashing_patterns(leu)
    assert sum(bool(pattern.flashing) for pattern in patterns) == tried
    assert f"{tried} of the {total} patterns" in coverage


@pytest.mark.parametrize("count", range(1, 8))
def test_the_tour_makes_each_change_once_without_a_jump(count):
    changes = list(tour(count))
    assert sorted(changes) == list(permutations(range(count), 2))
    assert all(one[1] == other[0] for one, other in pairwise(changes))


def test_a_pattern_without_an_aspect_expects_the_fault_telegram_on_loops_too():
    steps = make_plan(SAMPLE, ["patterns"], ["a"]).steps
    (step,) = (s for s in steps if (str(s.lamps), s.output) == ("green+red", "2"))
    assert step.expected == SAMPLE.leus["A"].outputs["2"].telegrams["fault"]


def test_every_step_has_a_title_of_its_own():
    steps = make_plan(SAMPLE, parse_parts("FULL")).steps
    assert len({(step.part, step.title) for step in steps}) == len(steps)


def test_what_is_left_out_is_stated():
    coverage = " ".join(told(make_plan(SAMPLE, ["aspects"], ["A"], ["1"]).left_out))
    for words in ("Outputs left out of this run: 2", "A2, B, C", 'Not in this plan: "patterns"'):
        assert words in coverage


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((["aspects"], ["Z"]), 'no LEU "Z"'),
        ((["aspects"], [], ["9"]), 'output "9"'),
        ((["loops"], ["B"]), "nothing to test"),
    ],
)
def test_an_empty_selection_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        make_plan(SAMPLE, *arguments)


@pytest.mark.parametrize("backwards", [False, True])
def test_the_crew_walks_the_track_once(backwards):
    plan = make_plan(SAMPLE, ["aspects", "groups"])
    steps = walking_order(SAMPLE, plan, backwards=backwards).steps
    stops = [(s.subject, s.output) for s in steps if s.action != "group"]
    along = [
        ("group B", "1"),
        ("B", "1"),
        ("A", "2"),
        ("A", "1"),
        ("A2", "1"),
        ("group C", "1"),
        ("C", "1"),
    ]
    assert list(dict.fromkeys(stops)) == (along[::-1] if backwards else along)
    assert sum(a != b for a, b in pairwise(stops)) == len(along) - 1
    assert sorted(map(repr, steps)) == sorted(map(repr, plan.steps))
    signal_a = [step for step in steps if step.leu in ("A", "A2")]
    assert sum(a.aspect != b.aspect for a, b in pairwise(signal_a)) == 3 * 3
